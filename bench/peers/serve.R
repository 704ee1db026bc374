# Times other packages for bench/peers.ts: a line of JSON in, a line of JSON out.
source("dust2.R")
source("pomp.R")

answer <- function(fields) {
  cat("\nanswer ", jsonlite::toJSON(fields, auto_unbox = TRUE, digits = NA), "\n", sep = "")
  flush(stdout())
}

installed <- Filter(function(name) nzchar(system.file(package = name)), c("dust2", "odin2", "pomp", "tsiR"))
answer(sapply(installed, function(name) as.character(packageVersion(name)), simplify = FALSE))

tsir_fit <- function(request) {
  data <- as.data.frame(request$rows)
  loadNamespace("tsiR")
  function() suppressMessages(tsiR::estpars(data, IP = 2, regtype = "spline"))$alpha[[1]]
}

jobs <- list(dust2 = dust2_filter, pomp = pomp_filter, mif2 = pomp_if2, tsiR = tsir_fit)

time_job <- function(request) {
  work <- jobs[[request$job]](request)
  spent <- system.time(value <- work())
  list(value = value, seconds = spent[["user.self"]] + spent[["sys.self"]])
}

requests <- file("stdin", open = "r")
while (length(line <- readLines(requests, n = 1)) > 0) {
  answer(tryCatch(time_job(jsonlite::fromJSON(line)), error = function(e) list(error = conditionMessage(e))))
}
