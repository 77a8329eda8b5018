"""`python -m congtax` is the `congtax` command."""

from congtax._cli import main

if __name__ == "__main__":
    main(prog_name="congtax")
