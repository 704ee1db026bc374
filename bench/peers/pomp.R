# The workloads as C snippets, for pomp's filter and IF2. Each has the steps and values of its model file.

pomp_workloads <- list(
  seasonal = list(
    start = c(S = "250000", I = "500", total = "0"),
    values = c(rho = 0.7, k = 20),
    step = "
      const double N = 5e6, mu = 1.0 / 1300;
      double rates[2] = {500.0 / 26 * (1 + 0.15 * cos(2 * M_PI * t / 26)) * I / N, mu}, fromS[2];
      reulermultinom(2, S, rates, dt, fromS);
      double removals = rbinom(I, 1 - exp(-(1 + mu) * dt));
      S += rpois(mu * N * dt) - fromS[0] - fromS[1];
      I += fromS[0] - removals;
      total += fromS[0];"
  ),
  outbreak = list(
    start = c(S = "1e5 - nearbyint(I0)", I = "nearbyint(I0)", total = "0"),
    values = c(Beta = 2, I0 = 10, rho = 0.7, k = 20),
    step = "
      double infections = rbinom(S, 1 - exp(-Beta * I / 1e5 * dt));
      double removals = rbinom(I, 1 - exp(-dt));
      S -= infections;
      I += infections - removals;
      total += infections;"
  ),
  school = list(
    start = c(S = "761", I = "2", B = "0"),
    values = c(rho = 0.95, k = 50),
    step = "
      double infections = rbinom(S, 1 - exp(-2.8 * I / 763 * dt));
      double confinements = rbinom(I, 1 - exp(-1.2 * dt));
      double recoveries = rbinom(B, 1 - exp(-0.45 * dt));
      S -= infections;
      I += infections - confinements;
      B += confinements - recoveries;"
  ),
  town = list(
    start = c(S = "3000", E = "5", I = "5", total = "0"),
    values = c(rho = 0.5, k = 10),
    step = "
      const double N = 5e4, mu = 1.0 / 2600;
      double force = 24 * (1 + 0.2 * cos(2 * M_PI * t / 52)) * (I + 0.05) / N * rgammawn(0.15, dt) / dt;
      double ratesS[2] = {force, mu}, ratesE[2] = {7.0 / 8, mu}, fromS[2], fromE[2];
      reulermultinom(2, S, ratesS, dt, fromS);
      reulermultinom(2, E, ratesE, dt, fromE);
      double fromI = rbinom(I, 1 - exp(-(7.0 / 5 + mu) * dt));
      S += rpois(mu * N * dt) - fromS[0] - fromS[1];
      E += fromS[0] - fromE[0] - fromE[1];
      I += fromE[0] - fromI;
      total += fromE[0];"
  )
)

compiled_pomps <- new.env()

pomp_model <- function(request) {
  name <- request$workload
  if (!is.null(compiled_pomps[[name]])) return(compiled_pomps[[name]])
  workload <- pomp_workloads[[name]]
  states <- names(workload$start)
  counted <- states[length(states)]
  compiled_pomps[[name]] <- pomp::pomp(
    read.csv(request$data), times = "time", t0 = 0,
    rinit = pomp::Csnippet(paste0(states, " = ", workload$start, ";", collapse = "\n")),
    rprocess = pomp::euler(pomp::Csnippet(workload$step), delta.t = request$dt),
    dmeasure = pomp::Csnippet(sprintf("lik = dnbinom_mu(cases, k, rho * %s, give_log);", counted)),
    partrans = pomp::parameter_trans(log = setdiff(names(workload$values), "rho"), logit = "rho"),
    accumvars = intersect(states, "total"),
    statenames = states, paramnames = names(workload$values), params = workload$values
  )
}

pomp_filter <- function(request) {
  model <- pomp_model(request)
  set.seed(request$seed)
  function() pomp::logLik(pomp::pfilter(model, Np = request$particles))
}

# Gives the estimate of beta.
pomp_if2 <- function(request) {
  model <- pomp_model(request)
  set.seed(request$seed)
  function() {
    fit <- pomp::mif2(
      model, Np = request$particles, Nmif = request$iterations, cooling.fraction.50 = 0.5,
      rw.sd = pomp::rw_sd(Beta = 0.02, rho = 0.02, k = 0.02, I0 = ivp(0.1))
    )
    pomp::coef(fit)[["Beta"]]
  }
}
