#!/usr/bin/env bash
# Renders one image on a Slurm cluster: farm.sh SHARDS IMAGE SCENE [RENDER FLAGS...]
set -euo pipefail
shards=${1:?how many shards} image=${2:?the image to write}
shift 2
parts=$image.shards
mkdir -p "$parts"
printf -v flags '%q ' "$@"
printf -v folder '%q' "$parts"

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="${CPUS:-1}" --output="$parts/%a.log" <<END
#!/usr/bin/env bash
exec chaosgame render $flags --threads "\$SLURM_CPUS_PER_TASK" \\
  --shard "\$SLURM_ARRAY_TASK_ID/$shards" --checkpoint $folder/"\$SLURM_ARRAY_TASK_ID.totals"
END
)
sbatch --dependency="afterok:${array%%;*}" --output="$parts/merge.log" <<END
#!/usr/bin/env bash
exec chaosgame merge $folder/*.totals -o $(printf '%q' "$image")
END
