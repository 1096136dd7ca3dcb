#!/bin/sh
# Start the job script $1 in the background, and print its process number as the name of the job.
mkdir -p .snakemake/succeeded
sh -c 'rm -f .snakemake/succeeded/$$; sh "$0" && touch .snakemake/succeeded/$$' "$1" >/dev/null 2>&1 &
echo $!
