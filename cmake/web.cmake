# What the web manager adds to the build.
