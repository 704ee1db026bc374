# How well is beta estimated from a small outbreak, and what does a wrong infectious period do?
name: small outbreak
runs: 50
minCases: 100
truth:
  model: sir
  population: 5000
  set: { beta: 0.5, gamma: 0.2, I0: 5, rho: 0.6, k: 20 }
  time-unit: day
  every: 3
  until: 72
  engine: gillespie
fit:
  beta: constant
  infectious-period: 5d
methods: [laplace, trajectory]
quantities: [beta, rho]
scenarios:
  right period: {}
  wrong period:
    fit: { infectious-period: 7d }
