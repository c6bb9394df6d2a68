from ci_explain.cli import main

main(prog_name="ci-explain")
