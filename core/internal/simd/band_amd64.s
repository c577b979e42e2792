//go:build !purego

#include "textflag.h"

// func addBandAVX(dst, lower, middle, upper, x *float64, n int)
TEXT ·addBandAVX(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ lower+8(FP), R8
	MOVQ middle+16(FP), R9
	MOVQ upper+24(FP), R10
	MOVQ x+32(FP), SI
	MOVQ n+40(FP), CX
	XORQ AX, AX

next:
	VMOVUPD     (DI)(AX*8), Y0
	VMOVUPD     (SI)(AX*8), Y1
	VMOVUPD     8(SI)(AX*8), Y2
	VMOVUPD     16(SI)(AX*8), Y3
	VFMADD231PD (R8)(AX*8), Y1, Y0
	VFMADD231PD (R9)(AX*8), Y2, Y0
	VFMADD231PD (R10)(AX*8), Y3, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	VZEROUPPER
	RET

// func sweepUpAVX(x, behind, scale, carry *float64, n int)
TEXT ·sweepUpAVX(SB), NOSPLIT, $0-40
	MOVQ x+0(FP), DI
	MOVQ behind+8(FP), SI
	MOVQ scale+16(FP), R8
	MOVQ carry+24(FP), R9
	MOVQ n+32(FP), CX
	XORQ AX, AX

next:
	VMOVUPD     (DI)(AX*8), Y0
	VMULPD      (R8)(AX*8), Y0, Y0
	VMOVUPD     (SI)(AX*8), Y1
	VFMADD231PD (R9)(AX*8), Y1, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	VZEROUPPER
	RET

// func sweepDownAVX(x, ahead, carry *float64, n int)
TEXT ·sweepDownAVX(SB), NOSPLIT, $0-32
	MOVQ x+0(FP), DI
	MOVQ ahead+8(FP), SI
	MOVQ carry+16(FP), R9
	MOVQ n+24(FP), AX

next:
	SUBQ        $4, AX
	VMOVUPD     (DI)(AX*8), Y0
	VMOVUPD     (SI)(AX*8), Y1
	VFMADD231PD (R9)(AX*8), Y1, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	JG          next
	VZEROUPPER
	RET

// func transposeStrip(dst, src *float64, rows, cols int)
TEXT ·transposeStrip(SB), NOSPLIT, $0-32
	MOVQ rows+16(FP), R8
	MOVQ cols+24(FP), R9
	LEAQ -4(R9), CX
	SHLQ $3, R8
	SHLQ $3, R9
	LEAQ (R8)(R8*2), R10
	LEAQ (R9)(R9*2), R11
	XORQ AX, AX

block:
	MOVQ       src+8(FP), SI
	LEAQ       (SI)(AX*8), SI
	MOVQ       AX, DI
	IMULQ      R8, DI
	ADDQ       dst+0(FP), DI
	VMOVUPD    (SI), Y0
	VMOVUPD    (SI)(R9*1), Y1
	VMOVUPD    (SI)(R9*2), Y2
	VMOVUPD    (SI)(R11*1), Y3
	VUNPCKLPD  Y1, Y0, Y4
	VUNPCKHPD  Y1, Y0, Y5
	VUNPCKLPD  Y3, Y2, Y6
	VUNPCKHPD  Y3, Y2, Y7
	VPERM2F128 $0x20, Y6, Y4, Y0
	VPERM2F128 $0x20, Y7, Y5, Y1
	VPERM2F128 $0x31, Y6, Y4, Y2
	VPERM2F128 $0x31, Y7, Y5, Y3
	VMOVUPD    Y0, (DI)
	VMOVUPD    Y1, (DI)(R8*1)
	VMOVUPD    Y2, (DI)(R8*2)
	VMOVUPD    Y3, (DI)(R10*1)
	CMPQ       AX, CX
	JE         done
	ADDQ       $4, AX
	CMPQ       AX, CX
	CMOVQGT    CX, AX
	JMP        block

done:
	VZEROUPPER
	RET

// func combineAVX(dst, base, a, b *float64, n int, weight float64)
TEXT ·combineAVX(SB), NOSPLIT, $0-48
	MOVQ         dst+0(FP), DI
	MOVQ         base+8(FP), BX
	MOVQ         a+16(FP), R8
	MOVQ         b+24(FP), R9
	MOVQ         n+32(FP), CX
	VBROADCASTSD weight+40(FP), Y14
	XORQ         AX, AX

next:
	VMULPD      (R8)(AX*8), Y14, Y0
	VMOVUPD     (BX)(AX*8), Y1
	VFMADD231PD (R9)(AX*8), Y0, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	VZEROUPPER
	RET

// func combineBandAVX(dst, base, a, band, x *float64, n, row, stride int, weight float64)
TEXT ·combineBandAVX(SB), NOSPLIT, $0-72
	MOVQ         dst+0(FP), DI
	MOVQ         base+8(FP), BX
	MOVQ         a+16(FP), R13
	MOVQ         band+24(FP), R8
	MOVQ         x+32(FP), SI
	MOVQ         n+40(FP), CX
	MOVQ         row+48(FP), AX
	MOVQ         stride+56(FP), DX
	VBROADCASTSD weight+64(FP), Y14
	LEAQ         (R8)(AX*8), R9
	LEAQ         (R9)(AX*8), R10
	LEAQ         (SI)(DX*8), R11
	LEAQ         (R11)(DX*8), R12
	XORQ         AX, AX

next:
	VMOVUPD     (SI)(AX*8), Y0
	VMOVUPD     (R11)(AX*8), Y1
	VMOVUPD     (R12)(AX*8), Y2
	VMULPD      (R8)(AX*8), Y0, Y0
	VFMADD231PD (R9)(AX*8), Y1, Y0
	VFMADD231PD (R10)(AX*8), Y2, Y0
	VMULPD      (R13)(AX*8), Y14, Y3
	VFMADD213PD (BX)(AX*8), Y3, Y0
	VMOVUPD     Y0, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	VZEROUPPER
	RET
