# cwbayes search FILE.yaml --profile htcondor
# This profile has NOT been run on a pool. It assumes a file system shared with the
# execute nodes. Each rule declares its threads, memory and run time. LIGO's clusters
# also want an accounting group: copy this folder, fill in the last line, and give the
# copy as --profile.
executor: htcondor
jobs: 200
latency-wait: 60
retries: 1
default-resources:
  htcondor_request_disk_mb: 1000
  # classad_AcctGroup: "'my.accounting.tag'"
