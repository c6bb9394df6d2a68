"""Tests of glyphs need the machine's fonts. .ci/run installs them, and lets none be skipped."""

import os
import shutil
import subprocess

import pytest


def has_font_for(language):
    if os.environ.get("CI_EXPLAIN_HAS_FONTS"):
        return True
    words = ["fc-list", f":lang={'zh-cn' if language == 'zh' else language}"]
    return bool(shutil.which("fc-list") and subprocess.check_output(words))


def needs_font_for(language):
    return pytest.mark.skipif(not has_font_for(language), reason=f"no font for {language}")
