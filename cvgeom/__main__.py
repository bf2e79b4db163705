"""python -m cvgeom: runs a program with cvgeom's geometry in the place of OpenCV's."""

from ._runner.shadows import standard_library

if __name__ == "__main__":
    with standard_library():
        from ._runner.launch import main

        main()
