#!/bin/sh
# usage: pdf-libraries.sh PYTHON
# Installs the system libraries that WeasyPrint needs, unless they are there.
set -eu
# Without HarfBuzz's subsetter PDFs still come, but slowly and with bytes that vary.
if "$1" -c 'from weasyprint.text.ffi import harfbuzz_subset as h; assert h' >/dev/null 2>&1; then
  exit 0
fi
echo "WeasyPrint's system libraries (Pango, HarfBuzz) are missing. Installing them."
if command -v apt-get >/dev/null; then
  sh "$(dirname "$0")/apt-install.sh" libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
elif command -v brew >/dev/null; then
  brew install pango
else
  echo "Found neither apt nor Homebrew. Install Pango and HarfBuzz, then run this again." >&2
  exit 1
fi
