# The model behind simulated-measles.csv: an invented city. Rates are per day.
# Births and the population N are the file's columns. The starts are the true values.
name: simulated measles
initial: { S: s0 * N, I: I0 }
flows:
  birth: { to: S, rate: births }
  infection: { from: S, to: I, rate: beta * (I + iota) / N }
  recovery: { from: I, rate: gamma }
  deathS: { from: S, rate: mu }
  deathI: { from: I, rate: mu }
derived:
  # High in spring and in late autumn, low in the summer holidays.
  beta: b0 * (1 + b1 * cos(2 * pi * (season - 0.07)) + b2 * cos(4 * pi * (season - 0.32)))
  R0: beta / (gamma + mu)
  Rt: R0 * S / N
parameters:
  b0: { start: 1.2 }
  b1: { start: 0.18, range: [0, 1] }
  b2: { start: 0.1, range: [0, 1] }
  gamma: 1 / 14
  mu: 0.018 / 365.25
  iota: 2
  s0: { start: 0.062, range: [0, 1] }
  I0: { start: 1500 }
  rho: { start: 0.5, range: [0, 1] }
  k: { start: 50 }
observe:
  cases: { incidence: infection, reporting: rho, family: negbin, size: k }
