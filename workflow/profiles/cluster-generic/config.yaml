# snakemake --profile workflow/profiles/cluster-generic
# The scripts beside this file stand in for a scheduler, on the same machine. For a real one, give
# its command to submit, such as
#   qsub -l nodes=1:ppn={threads},mem={resources.mem_mb}mb,walltime={resources.runtime}:00
# and one that prints running, success or failed for the job that it names. Without the second,
# Snakemake waits for ever on a job that was killed. The third, such as qdel, cancels the jobs of a
# run that is interrupted. It must be the name of a program alone, since no shell reads it.
executor: cluster-generic
cluster-generic-submit-cmd: sh workflow/profiles/cluster-generic/submit.sh
cluster-generic-status-cmd: sh workflow/profiles/cluster-generic/status.sh
cluster-generic-cancel-cmd: workflow/profiles/cluster-generic/cancel.sh
seconds-between-status-checks: 1 # a shared scheduler wants 10 or more
jobs: 2
latency-wait: 30
keep-going: true
set-threads:
  timing: 1
