#!/usr/bin/env bash
# portable.sh BUILD ARCHIVE: packs a build's command with every library that it loads.
# The C library and its loader go too, so the other machine's may be older.
set -euo pipefail
build=$1 archive=$2
top=$build/fudo-portable
rm -rf "$top"
cmake --install "$build" --prefix "$top" --strip >/dev/null
rm -r "${top:?}"/lib* "$top/include"
mkdir -p "$top"/{lib/gconv,libexec,share/licenses}
mv "$top/bin/fudo" "$top/libexec"

mapfile -t libraries < <(ldd "$top/libexec/fudo" | grep -o '/[^ ]*')
glibc=$(dirname "$(ldd "$top/libexec/fudo" | grep -o '/[^ ]*/libc\.so\.6')")
# NVIDIA's driver loads these, and they must be of the same C library.
libraries+=("$glibc"/lib{dl.so.2,pthread.so.0,rt.so.1})
for library in "${libraries[@]}"; do cp -L "$library" "$top/lib"; done
cp -r "$glibc"/gconv/{gconv-modules*,UTF-16.so,ISO8859-1.so,CP1252.so} "$top/lib/gconv"
rm -f "$top/lib/gconv/gconv-modules.cache"
for library in "${libraries[@]}"; do
    dpkg-query -S "*/${library##*/}" | cut -d: -f1
done | sort -u | while read -r package; do
    cp "/usr/share/doc/$package/copyright" "$top/share/licenses/$package"
done

cat >"$top/bin/fudo" <<'END'
#!/bin/sh
top=$(dirname "$(readlink -f "$0")")/..
case $top in *[:\;]*) echo "fudo: the loader cannot take a : or ; in $top; move it" >&2 && exit 1 ;; esac
GCONV_PATH=$top/lib/gconv exec "$top/lib/ld-linux-x86-64.so.2" \
    --library-path "$top/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}:/usr/lib64" "$top/libexec/fudo" "$@"
END
chmod +x "$top/bin/fudo"
tar -C "$build" --owner=0 --group=0 -czf "$archive" fudo-portable
echo "$archive: $(du -h "$archive" | cut -f1)"
