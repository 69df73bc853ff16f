cores: all
scheduler: greedy
# A failed method costs no other method its results.
keep-going: true
# The Snakefile holds a lock of its own, which a killed run does not leave behind.
nolock: true
rerun-incomplete: true
# Moving the checkout or its environment changes no result.
rerun-triggers: [mtime, params, input, code]
quiet: [reason]
