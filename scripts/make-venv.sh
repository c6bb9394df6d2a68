#!/bin/sh
# usage: make-venv.sh PYTHON FOLDER
set -eu
if ! "$1" -c 'import sys; sys.exit(sys.version_info < (3, 11))'; then
  echo "ci-explain needs Python 3.11 or later. Name one, as in: make report PYTHON=python3.12" >&2
  exit 1
fi
if ! "$1" -c 'import ensurepip' 2>/dev/null && command -v apt-get >/dev/null; then
  echo "Python's venv module is missing. Installing it."
  sh "$(dirname "$0")/apt-install.sh" python3-venv
fi
"$1" -m venv "$2"
