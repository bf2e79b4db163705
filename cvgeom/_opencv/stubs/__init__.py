"""Shows a type checker OpenCV's own stubs for the names that cvgeom forwards.

`from cv2 import *` would import nothing, since those stubs have an empty __all__. So the files here
list each name. One that the installed OpenCV lacks is Any, and so are all if there is no OpenCV.
"""
