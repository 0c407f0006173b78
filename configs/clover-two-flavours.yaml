# yaml-language-server: $schema=run-file.schema.json
# Two flavours of clover quarks, with the non-perturbative c_sw of this coupling.

lattice: 8x8x8x8
beta: 5.3
update: hmc
flavours: 2
kappa: 0.135
csw: 1.90952

# Splits the determinant into a heavy part, with most of the force, and a ratio, with most of the cost.
hasenbusch: 0.3
# The quarks are on the outer time scale, whose step is tuned, and the gauge action on the inner one.
integrator: omf2/omf4
steps: auto/1
tol: 1e-10 # of the solves for the accept step
force-tol: 1e-8

thermalize: 60
count: 5
every: 4
seed: 1
out: ../ensembles/clover-two-flavours # relative to this file

measure:
  - pion
