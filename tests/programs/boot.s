# A boot block that loads the 11 sectors after it to $20000 with trackdisk.device.
        .ascii  "DOS\0"
        .long   0, 880
        move.w  #2,28(a1)               /* CMD_READ */
        move.l  #11*512,36(a1)
        move.l  #0x20000,40(a1)
        move.l  #1024,44(a1)
        jsr     -456(a6)                /* DoIO */
        jmp     0x20000
