"""python -m cvgeom: runs a program with cvgeom's geometry in the place of OpenCV's."""

from ._runner.launch import main

if __name__ == "__main__":
    main()
