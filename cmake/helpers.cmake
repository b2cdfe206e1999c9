# Sets `variable` to every C file in and below the current folder.
macro(irrelay_sources variable)
    file(GLOB_RECURSE ${variable} CONFIGURE_DEPENDS *.c)
endmacro()
