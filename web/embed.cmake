# Writes OUTPUT, a C file that defines what assets.h declares, from the files at PATHS. They are
# served under NAMES.

# Sets `variable` to the initialiser of a web_bytes_t.
function(read_as_c variable path)
    file(READ ${path} hex HEX)
    file(SIZE ${path} size)
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    set(${variable} "{\"${escaped}\", ${size}}" PARENT_SCOPE)
endfunction()

set(hashes ${NAMES})
foreach(path ${PATHS})
    file(SHA256 ${path} hash)
    list(APPEND hashes ${hash})
endforeach()
string(SHA256 version "${hashes}")
string(SUBSTRING ${version} 0 12 version)

set(draft ${OUTPUT}.draft)
file(WRITE ${draft} "#include \"web/assets.h\"\n"
    "const char web_version[] = \"${version}\";\nconst web_asset_t web_assets[] = {\n")
foreach(path name IN ZIP_LISTS PATHS NAMES)
    # The page names its files with the version, and they name each other by relative addresses.
    if(name STREQUAL "index.html")
        file(READ ${path} page)
        string(REPLACE "\"/web/" "\"/web/@${version}/" page "${page}")
        set(path ${OUTPUT}.html)
        file(WRITE ${path} "${page}")
    endif()
    execute_process(COMMAND ${GZIP} -9 -n INPUT_FILE ${path} OUTPUT_FILE ${OUTPUT}.gz
        COMMAND_ERROR_IS_FATAL ANY)
    read_as_c(plain ${path})
    read_as_c(gzipped ${OUTPUT}.gz)
    file(APPEND ${draft} "    {\"${name}\",\n     ${plain},\n     ${gzipped}},\n")
endforeach()
file(APPEND ${draft} "    {0},\n};\n")
file(RENAME ${draft} ${OUTPUT})
