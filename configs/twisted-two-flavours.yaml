# yaml-language-server: $schema=run-file.schema.json
# A twisted-mass doublet with the tree-level Lüscher-Weisz action, near maximal twist.

lattice: 4x4x4x8
action: luscher-weisz
beta: 3.9
update: hmc
flavours: 2 # one with +μ and one with −μ
kappa: 0.160856
mu: 0.05 # μ itself, not 2κμ

hasenbusch: 0.5
integrator: force-gradient # of fourth order; the gauge action gets omf4 on an inner time scale

thermalize: 60
count: 10
every: 4
seed: 1
out: ../ensembles/twisted-two-flavours # relative to this file

measure:
  - pion
