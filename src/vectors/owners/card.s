; What every card of the owners' disk shares. Its Copper list sets everything up, so each frame is the same.
TOP     equ 60
ROWS    equ 120
CAPTION equ 200

ZEROS   equ $10000
ONES    equ $18000
DATA    equ $20000
BARS    equ $8000
DIGITS  equ $9000

WHITE   equ $fff

; The next MOVE writes in this slot of a repeated line.
at      macro
        dc.w (TOP+REPTN)<<8|((\1)-1),$fffe
        endm

point   macro
        dc.w \1,(\2)>>16, \1+2,(\2)&$ffff
        endm

; Arms a sprite: its number, HSTART, DATA and more bits of CTL.
bar     macro
        dc.w SPR0POS+8*(\1),(\2)>>1, SPR0CTL+8*(\1),(\2)&1|(\4), SPR0DATB+8*(\1),0, SPR0DATA+8*(\1),\3
        endm

; Arms four sprites side by side: the first's number, HSTART, DATA and more bits of CTL.
bars    macro
        bar \1,\2,\3,\4
        bar \1+1,\2+16,\3,\4
        bar \1+2,\2+32,\3,\4
        bar \1+3,\2+48,\3,\4
        endm

plain   macro
        dc.w BPLCON0,$1200, BPLCON1,0, BPLCON2,$24, BPLCON3,$c00, BPLCON4,$11, FMODE,0
        dc.w DDFSTRT,$38, DDFSTOP,$d0, BPL1MOD,-40, BPL2MOD,-40, COLOR00,0, COLOR01,WHITE
        dc.w DMACON,$20, DMACON,$8100
        rept 8
        dc.w SPR0CTL+8*REPTN,0
        endr
        endm

        plain
        dc.w DIWSTRT,TOP<<8|$c1, DIWSTOP,(TOP+ROWS)<<8|$41, CLXCON,0
        dc.w COLOR17,WHITE, COLOR21,WHITE, COLOR25,WHITE, COLOR29,WHITE
        rept 8
        point BPL1PTH+4*REPTN,ZEROS+$800
        point SPR0PTH+4*REPTN,ZEROS
        endr
; The card goes here.
        dc.w (CAPTION-8)<<8|7,$fffe
        plain
        dc.w DIWSTRT,CAPTION<<8|$81, DIWSTOP,(CAPTION+40)<<8|$c1, COLOR01,$fc0
        rept 5
        dc.w (CAPTION+8*REPTN)<<8|7,$fffe
        point BPL1PTH,DIGITS+40*REPTN
        endr
        dc.w $ffff,$fffe

; A sprite that is as high as the card.
        org BARS
        dc.w TOP<<8|$80,(TOP+ROWS)<<8
        rept ROWS
        dc.w $ffff,0
        endr
        org ONES
        dcb.w $4000,$ffff
        org DATA
