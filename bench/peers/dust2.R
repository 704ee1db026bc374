# The workloads in odin2's language, for dust2's filter. Each has the steps and values of its model file.

odin_workloads <- list(
  seasonal = quote({
    N <- 5e6
    mu <- 1 / 1300
    beta <- 500 / 26 * (1 + 0.15 * cos(2 * pi * time / 26))
    force <- beta * I / N
    leaving <- Binomial(S, 1 - exp(-(force + mu) * dt))
    infections <- Binomial(leaving, force / (force + mu))
    removals <- Binomial(I, 1 - exp(-(1 + mu) * dt))
    births <- Poisson(mu * N * dt)
    update(S) <- S + births - leaving
    update(I) <- I + infections - removals
    update(total) <- total + infections
    initial(S) <- 250000
    initial(I) <- 500
    initial(total, zero_every = 1) <- 0
    dispersion <- parameter(20)
    cases <- data()
    cases ~ NegativeBinomial(size = dispersion, mu = 0.7 * total)
  }),
  outbreak = quote({
    N <- 1e5
    infections <- Binomial(S, 1 - exp(-2 * I / N * dt))
    removals <- Binomial(I, 1 - exp(-dt))
    update(S) <- S - infections
    update(I) <- I + infections - removals
    update(total) <- total + infections
    initial(S) <- N - 10
    initial(I) <- 10
    initial(total, zero_every = 1) <- 0
    dispersion <- parameter(20)
    cases <- data()
    cases ~ NegativeBinomial(size = dispersion, mu = 0.7 * total)
  }),
  school = quote({
    N <- 763
    infections <- Binomial(S, 1 - exp(-2.8 * I / N * dt))
    confinements <- Binomial(I, 1 - exp(-1.2 * dt))
    recoveries <- Binomial(B, 1 - exp(-0.45 * dt))
    update(S) <- S - infections
    update(I) <- I + infections - confinements
    update(B) <- B + confinements - recoveries
    initial(S) <- N - 2
    initial(I) <- 2
    initial(B) <- 0
    dispersion <- parameter(50)
    cases <- data()
    cases ~ NegativeBinomial(size = dispersion, mu = 0.95 * B)
  }),
  town = quote({
    N <- 5e4
    mu <- 1 / 2600
    kappa <- 7 / 8
    gam <- 7 / 5
    beta <- 24 * (1 + 0.2 * cos(2 * pi * time / 52))
    noise <- Gamma(shape = dt / 0.15^2, scale = 0.15^2)
    force <- beta * (I + 0.05) / N * noise / dt
    leaving_S <- Binomial(S, 1 - exp(-(force + mu) * dt))
    infections <- Binomial(leaving_S, force / (force + mu))
    leaving_E <- Binomial(E, 1 - exp(-(kappa + mu) * dt))
    onsets <- Binomial(leaving_E, kappa / (kappa + mu))
    leaving_I <- Binomial(I, 1 - exp(-(gam + mu) * dt))
    births <- Poisson(mu * N * dt)
    update(S) <- S + births - leaving_S
    update(E) <- E + infections - leaving_E
    update(I) <- I + onsets - leaving_I
    update(total) <- total + onsets
    initial(S) <- 3000
    initial(E) <- 5
    initial(I) <- 5
    initial(total, zero_every = 1) <- 0
    dispersion <- parameter(10)
    cases <- data()
    cases ~ NegativeBinomial(size = dispersion, mu = 0.5 * total)
  })
)

# Compiling and setting up are done here, so that only the function given back is timed.
dust2_filter <- function(request) {
  model <- odin_workloads[[request$workload]]
  generator <- do.call(odin2::odin, list(model, quiet = TRUE, debug = FALSE))
  filter <- dust2::dust_filter_create(
    generator, 0, read.csv(request$data), request$particles, dt = request$dt, seed = request$seed
  )
  function() dust2::dust_likelihood_run(filter, list())
}
