# A run file of release 0.1.
group: u1
lattice: 4x6
action: wilson
beta: 2
update: hmc
start: u1.h5
mass: 0.5
boundary: antiperiodic
solver: cg
tol: 1e-10
integrator: omf2/omf4
steps: 4/1
tau: 1
windings: 0
terms:
  - ratio: { hasenbusch: 0/0.5 }
  - two-flavours: { hasenbusch: 0.5, force-tol: 1e-7 }
  - gauge

thermalize: 2
every: 2
count: 3
seed: 7
out: sea

error-method: gamma
measure:
  - pion
  - mesons: { kappa: 0.2, source: wall }
  - trace: { method: exact, gamma: gamma5 }
  - wilson-loops: { max-r: 2, max-t: 2 }
