# Writes OUTPUT, a C file that defines web_assets (see assets.h) with the files in ASSETS.
set(arrays "")
set(entries "")
foreach(path ${ASSETS})
    get_filename_component(name ${path} NAME)
    string(MAKE_C_IDENTIFIER ${name} symbol)
    file(READ ${path} hex HEX)
    string(REGEX REPLACE "(................................)" "\\1\n" hex "${hex}")
    string(REGEX REPLACE "([0-9a-f][0-9a-f])" "0x\\1," bytes "${hex}")
    string(APPEND arrays "static const unsigned char ${symbol}[] = {\n${bytes}};\n")
    string(APPEND entries "    {\"${name}\", ${symbol}, sizeof ${symbol}},\n")
endforeach()
file(WRITE ${OUTPUT} "#include \"web/assets.h\"\n${arrays}"
    "const web_asset_t web_assets[] = {\n${entries}    {0},\n};\n")
