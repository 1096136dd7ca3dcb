# The paper's studies for a Morse well, whose steep side needs less of the box than its tail.
#   snakemake studies --cores 1 --configfile examples/studies/morse.yaml
# The exact energies are -(4 - (n + 1/2) / 1.5)^2 / 2, for n = 0, 1, 2, ...
studies:
  morse:
    problem:
      masses: [1]
      potential: {formula: "8 * (1 - exp(-x / 1.5))^2 - 8"}
      states: 3
    box: [-3, 12]
    degrees: [1, 2, 3]
    elements: [40, 60, 80, 120, 160, 240]
