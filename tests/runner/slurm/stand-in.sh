#!/bin/sh
# Plays the Slurm command whose name it has, in the current folder.
# It notes each call in `commands`, and first reads the test's own code from `on-COMMAND`.
# The job is number 77. It is queued while the file `queued` exists.
name=${0##*/}
echo "$name $*" >> commands

# Runs one task of the submitted array.
task() {
    SLURM_ARRAY_TASK_ID=$1 sh -c "$(cat wrap)" >> tasks.log 2>&1
}

run_all_tasks() {
    for number in $(seq 0 "$last"); do
        task "$number"
    done
}

for word; do
    case $word in
        --wrap=*) printf '%s\n' "${word#*=}" > wrap ;;
        --array=0-*) last=${word#*=0-} && last=${last%\%*} ;;
    esac
done

[ -e "on-$name" ] && . "./on-$name"

case $name in
    sbatch) : > queued && echo "${reply-77}" ;;
    scancel) rm -f queued ;;
    squeue)
        case $* in *--clusters*) echo 'CLUSTER: far' ;; esac
        [ -e queued ] && echo '77_0 None'
        ;;
esac
exit 0
