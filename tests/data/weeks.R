# Writes weeks.json: Rscript tests/data/weeks.R > tests/data/weeks.json
# For each calendar, R's week of every day from 1900 to 2100, as the first day and the number of days of each year.
suppressMessages(library(lubridate))
days <- seq(as.Date("1899-12-01"), as.Date("2101-01-31"), by = "day")

by_year <- function(year, week) {
  t(sapply(1900:2100, function(y) {
    own <- which(year == y)
    # The two numbers lose nothing: a year's days are consecutive, and numbered seven to a week.
    stopifnot(all(diff(own) == 1), week[own] == (seq_along(own) - 1) %/% 7 + 1)
    c(as.integer(days[own[1]]), length(own))
  }))
}

cat(jsonlite::toJSON(list(
  mmwr = by_year(epiyear(days), epiweek(days)),
  iso = by_year(as.integer(format(days, "%G")), as.integer(format(days, "%V")))
)), "\n")
