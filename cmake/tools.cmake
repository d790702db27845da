# What the operator's tools add to the build.
