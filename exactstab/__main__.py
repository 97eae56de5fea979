"""`python -m exactstab`."""

from exactstab.cli.main import run

if __name__ == "__main__":
    run()
