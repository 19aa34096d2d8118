# Runs a command. colcon shows standard error alone, and flags a package that wrote any: so only a failure goes there.
if output=$("$@" 2>&1); then
  printf '%s\n' "$output"
else
  printf '%s\n' "$output" >&2
  exit 1
fi
