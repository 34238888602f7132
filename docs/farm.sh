#!/usr/bin/env bash
# Renders one image or movie on a Slurm cluster: farm.sh SHARDS OUTPUT SCENE [FLAGS...]
# For a .mp4, .webm, .gif or .apng the flags are those of `animate`, and otherwise those of `render`.
set -euo pipefail
shards=${1:?how many shards} output=${2:?the file to write}
shift 2
parts=$output.shards
mkdir -p -- "$parts"
printf -v folder '%q' "$(realpath -- "$parts")"

# The shards get the flags that say what to draw, and the merge those that say how to store it.
flags='' merge_flags=''
while (($#)); do
  case $1 in
    --fps | --depth | --dpi | --jpeg-quality | --density)
      printf -v merge_flags '%s %s=%q' "$merge_flags" "$1" "${2:?$1 needs a value}" && shift ;;
    --fps=* | --depth=* | --dpi=* | --jpeg-quality=* | --density=* | --no-metadata)
      printf -v merge_flags '%s %q' "$merge_flags" "$1" ;;
    *) printf -v flags '%s %q' "$flags" "$1" ;;
  esac
  shift
done

case ${output,,} in
  *.mp4 | *.webm | *.gif | *.apng) job="animate $flags -o $folder/" inputs=$folder ;;
  *) job="render $flags --checkpoint $folder/\"\$SLURM_ARRAY_TASK_ID.totals\"" inputs="$folder/*.totals" ;;
esac

array=$(sbatch --parsable --array="1-$shards" --cpus-per-task="${CPUS:-1}" --output="$parts/%a.log" <<END
#!/usr/bin/env bash
exec chaosgame $job --threads "\$SLURM_CPUS_PER_TASK" --shard "\$SLURM_ARRAY_TASK_ID/$shards"
END
)
# Without the second flag, the merge of a failed shard would wait in the queue for ever.
sbatch --dependency="afterok:${array%%;*}" --kill-on-invalid-dep=yes --output="$parts/merge.log" <<END
#!/usr/bin/env bash
exec chaosgame merge $inputs $merge_flags --output=$(printf '%q' "$output")
END
