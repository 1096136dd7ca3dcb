#!/bin/sh
# End the jobs of submit.sh that the arguments name, each with all of its process group.
for job in "$@"; do
    kill -s KILL -- "-$job" 2>/dev/null || kill -s KILL "$job" 2>/dev/null
done
exit 0 # a job that has already ended is no failure
