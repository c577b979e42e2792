//go:build !purego

#include "textflag.h"

// func stencilAVX(dst, base, weights, x *float64, n, row, line int, scale, shift float64)
TEXT ·stencilAVX(SB), NOSPLIT, $0-72
	MOVQ         dst+0(FP), DI
	MOVQ         base+8(FP), BX
	MOVQ         weights+16(FP), R8
	MOVQ         x+24(FP), SI
	MOVQ         n+32(FP), CX
	MOVQ         row+40(FP), R11
	MOVQ         line+48(FP), DX
	VBROADCASTSD scale+56(FP), Y14
	VBROADCASTSD shift+64(FP), Y13
	SHLQ         $3, R11
	SHLQ         $3, DX
	LEAQ         (R11)(R11*2), R12
	LEAQ         (R8)(R12*1), R9
	LEAQ         (R9)(R12*1), R10

next:
	VMOVUPD     (SI), Y0
	VMOVUPD     8(SI), Y1
	VMOVUPD     16(SI), Y2
	VMULPD      (R8), Y0, Y0
	VMULPD      (R8)(R11*1), Y1, Y1
	VMULPD      (R8)(R11*2), Y2, Y2
	VMOVUPD     (SI)(DX*1), Y3
	VMOVUPD     8(SI)(DX*1), Y4
	VMOVUPD     16(SI)(DX*1), Y5
	VFMADD231PD (R9), Y3, Y0
	VFMADD231PD (R9)(R11*1), Y4, Y1
	VFMADD231PD (R9)(R11*2), Y5, Y2
	VMOVUPD     (SI)(DX*2), Y6
	VMOVUPD     8(SI)(DX*2), Y7
	VMOVUPD     16(SI)(DX*2), Y8
	VFMADD231PD (R10), Y6, Y0
	VFMADD231PD (R10)(R11*1), Y7, Y1
	VFMADD231PD (R10)(R11*2), Y8, Y2
	VADDPD      Y2, Y0, Y0
	VADDPD      Y1, Y0, Y0
	VFMADD213PD (BX), Y13, Y4
	VFMADD231PD Y14, Y0, Y4
	VMOVUPD     Y4, (DI)
	ADDQ        $32, DI
	ADDQ        $32, BX
	ADDQ        $32, SI
	ADDQ        $32, R8
	ADDQ        $32, R9
	ADDQ        $32, R10
	SUBQ        $4, CX
	JG          next
	VZEROUPPER
	RET

// func addOuterBandAVX(band, a, x, b, y *float64, n, row, stride int, wa, wb float64)
TEXT ·addOuterBandAVX(SB), NOSPLIT, $0-80
	MOVQ         band+0(FP), DI
	MOVQ         a+8(FP), R8
	MOVQ         x+16(FP), SI
	MOVQ         b+24(FP), R9
	MOVQ         y+32(FP), BX
	MOVQ         n+40(FP), CX
	MOVQ         row+48(FP), R11
	MOVQ         stride+56(FP), DX
	VBROADCASTSD wa+64(FP), Y14
	VBROADCASTSD wb+72(FP), Y13
	SHLQ         $3, R11
	SHLQ         $3, DX

next:
	VMULPD      (R8), Y14, Y3
	VMULPD      (R9), Y13, Y4
	VMOVUPD     (DI), Y0
	VMOVUPD     (DI)(R11*1), Y1
	VMOVUPD     (DI)(R11*2), Y2
	VFMADD231PD (SI), Y3, Y0
	VFMADD231PD (SI)(DX*1), Y3, Y1
	VFMADD231PD (SI)(DX*2), Y3, Y2
	VFMADD231PD (BX), Y4, Y0
	VFMADD231PD (BX)(DX*1), Y4, Y1
	VFMADD231PD (BX)(DX*2), Y4, Y2
	VMOVUPD     Y0, (DI)
	VMOVUPD     Y1, (DI)(R11*1)
	VMOVUPD     Y2, (DI)(R11*2)
	ADDQ        $32, DI
	ADDQ        $32, SI
	ADDQ        $32, BX
	ADDQ        $32, R8
	ADDQ        $32, R9
	SUBQ        $4, CX
	JG          next
	VZEROUPPER
	RET

// func factorAVX(factors, band, behind *float64, n, row int, weight float64)
TEXT ·factorAVX(SB), NOSPLIT, $0-48
	MOVQ         factors+0(FP), DI
	MOVQ         band+8(FP), SI
	MOVQ         behind+16(FP), BX
	MOVQ         n+24(FP), CX
	MOVQ         row+32(FP), R11
	VBROADCASTSD weight+40(FP), Y14
	MOVQ         $0x3ff0000000000000, AX
	VMOVQ        AX, X13
	VBROADCASTSD X13, Y13
	SHLQ         $3, R11

next:
	VMULPD       (SI), Y14, Y0
	VMULPD       (SI)(R11*2), Y14, Y2
	VMOVAPD      Y13, Y1
	VFNMADD231PD (SI)(R11*1), Y14, Y1
	VFNMADD231PD (BX), Y0, Y1
	VDIVPD       Y1, Y13, Y1
	VMULPD       Y1, Y0, Y0
	VMULPD       Y1, Y2, Y2
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, (DI)(R11*1)
	VMOVUPD      Y2, (DI)(R11*2)
	ADDQ         $32, DI
	ADDQ         $32, SI
	ADDQ         $32, BX
	SUBQ         $4, CX
	JG           next
	VZEROUPPER
	RET

// func mix3AVX(dst *float64, weights *[3]float64, rows *float64, offsets *int, row, count int)
TEXT ·mix3AVX(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ rows+16(FP), SI
	MOVQ offsets+24(FP), R9
	MOVQ row+32(FP), R11
	MOVQ count+40(FP), R10
	LEAQ -4(R11), R12
	SHLQ $3, R11
	SHLQ $3, R12
	ADDQ DI, R11
	XORQ AX, AX

pair:
	// Two vectors at once, at the byte offsets AX and BX, neither past the last whole vector.
	CMPQ    AX, R12
	CMOVQGT R12, AX
	LEAQ    32(AX), BX
	CMPQ    BX, R12
	CMOVQGT R12, BX
	VXORPD  Y0, Y0, Y0
	VXORPD  Y1, Y1, Y1
	VXORPD  Y2, Y2, Y2
	VXORPD  Y3, Y3, Y3
	VXORPD  Y4, Y4, Y4
	VXORPD  Y5, Y5, Y5
	MOVQ    weights+8(FP), R8
	XORQ    CX, CX

sum:
	MOVQ         (R9)(CX*8), DX
	LEAQ         (SI)(DX*8), DX
	VMOVUPD      (DX)(AX*1), Y6
	VMOVUPD      (DX)(BX*1), Y7
	VBROADCASTSD (R8), Y8
	VBROADCASTSD 8(R8), Y9
	VBROADCASTSD 16(R8), Y10
	VFMADD231PD  Y6, Y8, Y0
	VFMADD231PD  Y6, Y9, Y1
	VFMADD231PD  Y6, Y10, Y2
	VFMADD231PD  Y7, Y8, Y3
	VFMADD231PD  Y7, Y9, Y4
	VFMADD231PD  Y7, Y10, Y5
	ADDQ         $24, R8
	INCQ         CX
	CMPQ         CX, R10
	JL           sum
	LEAQ         32(R11)(R12*1), R13
	VMOVUPD      Y0, (DI)(AX*1)
	VMOVUPD      Y1, (R11)(AX*1)
	VMOVUPD      Y2, (R13)(AX*1)
	VMOVUPD      Y3, (DI)(BX*1)
	VMOVUPD      Y4, (R11)(BX*1)
	VMOVUPD      Y5, (R13)(BX*1)
	ADDQ         $64, AX
	CMPQ         BX, R12
	JL           pair
	VZEROUPPER
	RET

// func unmix3AVX(src *float64, weights *[3]float64, rows *float64, offsets *int, n, row, count int)
TEXT ·unmix3AVX(SB), NOSPLIT, $0-56
	MOVQ src+0(FP), SI
	MOVQ weights+8(FP), R8
	MOVQ rows+16(FP), DI
	MOVQ offsets+24(FP), R9
	MOVQ n+32(FP), CX
	MOVQ row+40(FP), R11
	MOVQ count+48(FP), R10
	LEAQ (SI)(R11*8), R12
	LEAQ (R12)(R11*8), R13

row:
	MOVQ         (R9), DX
	LEAQ         (DI)(DX*8), DX
	VBROADCASTSD (R8), Y1
	VBROADCASTSD 8(R8), Y2
	VBROADCASTSD 16(R8), Y3
	XORQ         AX, AX

next:
	VMOVUPD     (DX)(AX*8), Y0
	VFMADD231PD (SI)(AX*8), Y1, Y0
	VFMADD231PD (R12)(AX*8), Y2, Y0
	VFMADD231PD (R13)(AX*8), Y3, Y0
	VMOVUPD     Y0, (DX)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	ADDQ        $24, R8
	ADDQ        $8, R9
	DECQ        R10
	JG          row
	VZEROUPPER
	RET
