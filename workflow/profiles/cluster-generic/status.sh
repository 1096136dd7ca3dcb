#!/bin/sh
# Print the state of the job $1 of submit.sh. One that is gone without its mark was killed, or failed.
# A zombie is gone too: in a container, nothing may ever reap it.
if kill -0 "$1" 2>/dev/null && ! grep -qs '^State:.*Z' "/proc/$1/status"; then
    echo running
elif [ -e ".snakemake/succeeded/$1" ]; then
    echo success
else
    echo failed
fi
