" Highlighting for Vim and Neovim. Copy it to syntax/qg.vim.
syntax keyword qgKeyword and as break continue else extern fn for if import in let not or polyhedron pub return struct type var while
syntax keyword qgConstant false none true
syntax match qgType /\<\u\l\w*/
syntax match qgNumber /\<\d[0-9_]*\(\.\d\+\)\?\([eE][-+]\?\d\+\)\?/
syntax match qgComment /#.*/
syntax region qgString start=/"/ skip=/\\./ end=/"/ oneline

highlight default link qgKeyword Keyword
highlight default link qgConstant Constant
highlight default link qgType Type
highlight default link qgNumber Number
highlight default link qgComment Comment
highlight default link qgString String
