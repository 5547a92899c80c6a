#!/usr/bin/env bash
# Runs the example search on a throwaway one-node SLURM and on this computer directly, and compares the two tables.
#
# It needs root and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. The cluster lives in a temporary folder
# and in namespaces of its own: it has only a loopback network, sees no other process, and ends with this script.
set -euo pipefail
cd "$(dirname "$0")/../.."
if [ $$ != 1 ]; then
    for tool in munged mungekey slurmctld slurmd sbatch ip; do
        command -v "$tool" >/dev/null || { echo "Missing $tool: see the top of $0 for the packages." >&2; exit 2; }
    done
    make setup
    work=$(mktemp -d)
    chmod 755 "$work"
    echo "Working in $work, which is kept if the trial fails."
    unshare --pid --net --uts --ipc --mount-proc --kill-child bash workflow/scripts/try_slurm.sh "$work"
    rm -rf "$work"
    exit
fi

work=$1 node=localhost
export PATH="$PWD/.venv/bin:$PATH"
hostname $node
mount -t tmpfs none /sys/fs/cgroup # keeps SLURM away from the computer's control groups
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, the C library resolves no address for SLURM
mount -t tmpfs none /etc/slurm # not SLURM_CONF, which Snakemake hides from its jobs
mkdir "$work/state" "$work/spool"
cat >/etc/slurm/slurm.conf <<CONF
ClusterName=trial
SlurmctldHost=$node(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SlurmdParameters=config_overrides
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
ReturnToService=2
MinJobAge=43200
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES MaxTime=INFINITE State=UP
CONF

echo CgroupPlugin=cgroup/v1 >/etc/slurm/cgroup.conf # never used, but slurmd stops if it has to guess one
mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2>"$work/munge.log" &
sleep 1
slurmctld -D 2>"$work/slurmctld.log" &
slurmd -D 2>"$work/slurmd.log" &
for _ in $(seq 30); do
    [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ] && break
    sleep 1
done
[ "$(sinfo --noheader --format %t)" = idle ] || { tail "$work"/*.log >&2; exit 1; }

# The shipped profile, for a cluster that has no accounting database and so no sacct.
cp -r workflow/profiles/slurm "$work/profile"
echo "slurm-status-command: squeue" >>"$work/profile/config.yaml"

cwbayes search --out "$work/local"
cwbayes search "$work/local/example/inputs/example.yaml" --out "$work/cluster" --profile "$work/profile"
completed=$(squeue --noheader --states COMPLETED | wc -l)
[ "$completed" -gt 0 ]
cmp "$work/local/example/upper_limits.ecsv" "$work/cluster/example/upper_limits.ecsv"
echo "SLURM completed $completed jobs, and its table is identical to the local one."
