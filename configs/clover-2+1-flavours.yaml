# yaml-language-server: $schema=run-file.schema.json
# Two light clover flavours and a strange one with the Iwasaki action, with the terms spelt out.
# Without that list, "flavours: 2+1" with "strange-kappa" and "hasenbusch" would give the same physics.

lattice: 4x4x4x8
action: iwasaki
beta: 1.9
update: hmc
kappa: 0.137 # a term takes from here whatever it does not set
csw: 1.715

integrator: omf2/omf2/omf4 # time scales 1, 2 and 3
steps: auto/1/1
terms:
  - ratio: # det N / det(N + 0.5²), where N = M†M
      hasenbusch: 0/0.5
      scale: 1
  - two-flavours: # det(N + 0.5²), which completes the light pair
      hasenbusch: 0.5
      scale: 2
      solver: cg
  - one-flavour: # the strange quark, by a rational function
      kappa: 0.1364
      rational-range: 0.02/8 # must hold the singular values, which the history lists
      scale: 1
      force-tol: 1e-7
  - gauge:
      scale: 3

thermalize: 60
count: 10
every: 4
seed: 1
out: ../ensembles/clover-2+1-flavours # relative to this file

measure:
  - pion # of the light quarks
  - pion:
      kappa: 0.1364
