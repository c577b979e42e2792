//go:build !purego

#include "textflag.h"

// func addRowsAVX(dst, weights, rows *float64, n, k, stride int)
TEXT ·addRowsAVX(SB), NOSPLIT, $0-48
	MOVQ dst+0(FP), DI
	MOVQ weights+8(FP), R8
	MOVQ rows+16(FP), SI
	MOVQ n+24(FP), DX
	MOVQ k+32(FP), R9
	MOVQ stride+40(FP), R10

sixteen:
	CMPQ    DX, $16
	JL      four
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VMOVUPD 64(DI), Y2
	VMOVUPD 96(DI), Y3
	MOVQ    SI, BX
	XORQ    CX, CX

sixteenRow:
	VBROADCASTSD (R8)(CX*8), Y4
	VFMADD231PD  (BX), Y4, Y0
	VFMADD231PD  32(BX), Y4, Y1
	VFMADD231PD  64(BX), Y4, Y2
	VFMADD231PD  96(BX), Y4, Y3
	ADDQ         R10, BX
	INCQ         CX
	CMPQ         CX, R9
	JL           sixteenRow
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, 32(DI)
	VMOVUPD      Y2, 64(DI)
	VMOVUPD      Y3, 96(DI)
	ADDQ         $128, DI
	ADDQ         $128, SI
	SUBQ         $16, DX
	JMP          sixteen

four:
	CMPQ    DX, $4
	JL      one
	VMOVUPD (DI), Y0
	MOVQ    SI, BX
	XORQ    CX, CX

fourRow:
	VBROADCASTSD (R8)(CX*8), Y4
	VFMADD231PD  (BX), Y4, Y0
	ADDQ         R10, BX
	INCQ         CX
	CMPQ         CX, R9
	JL           fourRow
	VMOVUPD      Y0, (DI)
	ADDQ         $32, DI
	ADDQ         $32, SI
	SUBQ         $4, DX
	JMP          four

one:
	TESTQ  DX, DX
	JZ     done
	VMOVSD (DI), X0
	MOVQ   SI, BX
	XORQ   CX, CX

oneRow:
	VMOVSD      (R8)(CX*8), X4
	VFMADD231SD (BX), X4, X0
	ADDQ        R10, BX
	INCQ        CX
	CMPQ        CX, R9
	JL          oneRow
	VMOVSD      X0, (DI)
	ADDQ        $8, DI
	ADDQ        $8, SI
	DECQ        DX
	JMP         one

done:
	VZEROUPPER
	RET

// func dotAVX(a, b *float64, n int) float64
TEXT ·dotAVX(SB), NOSPLIT, $0-32
	MOVQ   a+0(FP), SI
	MOVQ   b+8(FP), DI
	MOVQ   n+16(FP), DX
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1

eight:
	CMPQ        DX, $8
	JL          four
	VMOVUPD     (SI), Y2
	VMOVUPD     32(SI), Y3
	VFMADD231PD (DI), Y2, Y0
	VFMADD231PD 32(DI), Y3, Y1
	ADDQ        $64, SI
	ADDQ        $64, DI
	SUBQ        $8, DX
	JMP         eight

four:
	CMPQ        DX, $4
	JL          fold
	VMOVUPD     (SI), Y2
	VFMADD231PD (DI), Y2, Y0
	ADDQ        $32, SI
	ADDQ        $32, DI
	SUBQ        $4, DX

fold:
	VADDPD       Y1, Y0, Y0
	VEXTRACTF128 $1, Y0, X1
	VADDPD       X1, X0, X0
	VUNPCKHPD    X0, X0, X1
	VADDSD       X1, X0, X0

one:
	TESTQ       DX, DX
	JZ          done
	VMOVSD      (SI), X2
	VFMADD231SD (DI), X2, X0
	ADDQ        $8, SI
	ADDQ        $8, DI
	DECQ        DX
	JMP         one

done:
	VMOVSD X0, ret+24(FP)
	VZEROUPPER
	RET

// func addProductAVX(dst, a, b *float64, n int)
TEXT ·addProductAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), BX
	MOVQ n+24(FP), DX
	XORQ CX, CX

four:
	CMPQ        DX, $4
	JL          one
	VMOVUPD     (DI)(CX*8), Y0
	VMOVUPD     (SI)(CX*8), Y1
	VFMADD231PD (BX)(CX*8), Y1, Y0
	VMOVUPD     Y0, (DI)(CX*8)
	ADDQ        $4, CX
	SUBQ        $4, DX
	JMP         four

one:
	TESTQ       DX, DX
	JZ          done
	VMOVSD      (DI)(CX*8), X0
	VMOVSD      (SI)(CX*8), X1
	VFMADD231SD (BX)(CX*8), X1, X0
	VMOVSD      X0, (DI)(CX*8)
	INCQ        CX
	DECQ        DX
	JMP         one

done:
	VZEROUPPER
	RET

// func scaleByRootAVX(z, variance *float64, n int, a, b float64)
TEXT ·scaleByRootAVX(SB), NOSPLIT, $0-40
	MOVQ         z+0(FP), DI
	MOVQ         variance+8(FP), SI
	MOVQ         n+16(FP), DX
	VBROADCASTSD a+24(FP), Y4
	VBROADCASTSD b+32(FP), Y5
	VXORPD       Y6, Y6, Y6
	XORQ         CX, CX

four:
	VMAXPD      (SI)(CX*8), Y6, Y0
	VSQRTPD     Y0, Y1
	VMULPD      (DI)(CX*8), Y4, Y2
	VMULPD      Y0, Y5, Y0
	VFMADD231PD Y1, Y2, Y0
	VMOVUPD     Y0, (DI)(CX*8)
	ADDQ        $4, CX
	CMPQ        CX, DX
	JL          four
	VZEROUPPER
	RET
