# Counts near zero: SEIR in a small town, with fade-outs, imports and environmental noise. Time is in weeks.
# town.csv is a simulation of this model.
initial: { S: s0 * N, E: 5, I: 5 }
flows:
  birth: { to: S, rate: mu * N }
  infection: { from: S, to: E, rate: beta * (I + iota) / N, noise: sigma }
  onset: { from: E, to: I, rate: kappa }
  recovery: { from: I, rate: gamma }
  deathS: { from: S, rate: mu }
  deathE: { from: E, rate: mu }
  deathI: { from: I, rate: mu }
derived:
  beta: b0 * (1 + b1 * cos(2 * pi * t / 52))
parameters:
  b0: 24
  b1: 0.2
  kappa: 7 / 8
  gamma: 7 / 5
  mu: 1 / 2600
  iota: 0.05
  sigma: 0.15
  N: 5e4
  s0: 0.06
  rho: 0.5
  k: 10
observe:
  cases: { incidence: onset, reporting: rho, family: negbin, size: k }
