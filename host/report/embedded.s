/* The files of assets and the libraries, as strings for page.c. cmake/report.cmake finds them. */
.macro embed name, files:vararg
    .globl \name
    .hidden \name
\name:
    .irp file, \files
    .incbin "\file"
    .byte 10
    .endr
    .byte 0
.endm

.section .rodata
embed PAGE_HTML, page.html
embed PAGE_STYLE, page.css
embed PAGE_SCRIPT, data.js, frame.js, measured.js, chart.js, map.js, layers.js, scene.js, page.js
embed D3_SCRIPT, d3.min.js
embed THREE_SCRIPT, three.min.js, OrbitControls.js
embed LICENCES, d3.copyright, three.copyright

.section .note.GNU-stack, "", %progbits
