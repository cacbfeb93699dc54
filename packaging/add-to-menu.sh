#!/bin/sh
# Adds the standalone edgeplanner in this folder to the current user's application menu.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu=${XDG_DATA_HOME:-$HOME/.local/share}/applications
mkdir -p "$menu"
{
  grep -v -e '^Exec=' -e '^Icon=' "$here/edgeplanner.desktop"
  printf 'Exec="%s/edgeplanner" %%f\nIcon=%s/edgeplanner.png\n' "$here" "$here"
} >"$menu/edgeplanner.desktop"
echo "Wrote $menu/edgeplanner.desktop"
