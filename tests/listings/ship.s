* A ship over a striped screen, as a tutorial would write it.
; The CPU code that fills in the pointers is left out: `import` takes flags for that.

WIDTH	equ	320
ROW	=	WIDTH/8
TOP	equ	$50
LEFT	equ	160

CMOVE	macro
	dc.w	\1,\2
	endm

	section	gfx,data_c
copperlist:
	dc.w	diwstrt,$2c81,DIWSTOP,$2cc1	; the usual window
	dc.l	$00920038,$009400d0
	CMOVE	BPLCON0,%0001001000000000
	CMOVE	BPLCON2,$24			* sprites in front
	dc.w	bpl1mod,-ROW
	dc.w	BPL1PTH,0,BPL1PTL,0
	dc.w	sprpt,0,sprpt+2,0
	dc.w	color+0,$012,color+2*1,$345
	dc.w	COLOR17,$f00, COLOR18, $0f0, COLOR19,255
	dc.w	(TOP+1)<<8!7,$fffe
	dc.w	$dff180,$210
	dc.w	$ffff,$fffe

	cnop	0,8
ship	dc.b	TOP,LEFT>>1,TOP+(.end-.rows)/4,LEFT&1
.rows:	dc.w	%1100000000000011,%0000000110000000
	rept	2
	dc.w	$f00f,$00ff
	endr
.end:	ds.w	2

screen:	dcb.w	ROW/2,$ff00
	end
