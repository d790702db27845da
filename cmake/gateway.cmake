# What the gateway adds to the build.
