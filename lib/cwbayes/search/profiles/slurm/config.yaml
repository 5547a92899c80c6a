# cwbayes search FILE.yaml --profile slurm
# Each rule declares its threads, memory and run time. To name an account or a
# partition, copy this folder, fill in the last lines, and give the copy as --profile.
executor: slurm
jobs: 200
latency-wait: 60
retries: 1
slurm-init-seconds-before-status-checks: 10
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
