#!/bin/sh
# Start the job script $1 in the background, and print its process number as the name of the job.
# Where there is setsid, the job leads a process group of its own, which cancel.sh ends as a whole.
mkdir -p .snakemake/succeeded
$(command -v setsid) sh -c 'rm -f .snakemake/succeeded/$$; sh "$0" && touch .snakemake/succeeded/$$' "$1" >/dev/null 2>&1 &
echo $!
