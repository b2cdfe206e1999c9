#!/bin/sh
# Writes a manual page for a program and for each of its commands, from their --help.
#   manual.sh PROGRAM SUMMARY FOLDER
set -eu
program=$1 folder=$3
name=$(basename "$program")
version=$("$program" --version)
mkdir -p "$folder"

# write_pages SUMMARY [COMMAND]...
write_pages() (
    summary=$1
    shift
    page=$(echo "$name${*:+ $*}" | tr ' ' -)
    help=$("$program" "$@" --help)
    printf '%s\n' "$help" |
        awk -v page="$page" -v summary="$summary" -v version="${version##* }" \
            -f "$(dirname "$0")/manual.awk" >"$folder/$page.1"
    gzip -9nf "$folder/$page.1"
    printf '%s\n' "$help" | sed -n '/^Commands:$/,/^$/s/^  \([a-z]\)/\1/p' |
        while read -r command text; do
            write_pages "$text" "$@" "$command"
        done
)

write_pages "$2"
