//go:build !purego

#include "textflag.h"

// func mulAddStrip(c, a, b *float64, m, k, width, rowStride, colStride int)
TEXT ·mulAddStrip(SB), NOSPLIT, $0-64
	MOVQ c+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ m+24(FP), R8
	MOVQ width+40(FP), R9
	MOVQ rowStride+48(FP), R10
	MOVQ colStride+56(FP), R11
	LEAQ (R10)(R10*2), R12
	LEAQ (R9)(R9*2), R13

four:
	CMPQ    R8, $4
	JL      one
	VMOVUPD (DI), Y0
	VMOVUPD (DI)(R9*1), Y1
	VMOVUPD (DI)(R9*2), Y2
	VMOVUPD (DI)(R13*1), Y3
	MOVQ    SI, AX
	MOVQ    b+16(FP), BX
	MOVQ    k+32(FP), CX

fourSum:
	VMOVUPD      (BX), Y4
	VBROADCASTSD (AX), Y5
	VBROADCASTSD (AX)(R10*1), Y6
	VBROADCASTSD (AX)(R10*2), Y7
	VBROADCASTSD (AX)(R12*1), Y8
	VFMADD231PD  Y4, Y5, Y0
	VFMADD231PD  Y4, Y6, Y1
	VFMADD231PD  Y4, Y7, Y2
	VFMADD231PD  Y4, Y8, Y3
	ADDQ         R11, AX
	ADDQ         R9, BX
	DECQ         CX
	JNZ          fourSum
	VMOVUPD      Y0, (DI)
	VMOVUPD      Y1, (DI)(R9*1)
	VMOVUPD      Y2, (DI)(R9*2)
	VMOVUPD      Y3, (DI)(R13*1)
	LEAQ         (DI)(R9*4), DI
	LEAQ         (SI)(R10*4), SI
	SUBQ         $4, R8
	JMP          four

one:
	TESTQ   R8, R8
	JZ      done
	VMOVUPD (DI), Y0
	MOVQ    SI, AX
	MOVQ    b+16(FP), BX
	MOVQ    k+32(FP), CX

oneSum:
	VBROADCASTSD (AX), Y5
	VFMADD231PD  (BX), Y5, Y0
	ADDQ         R11, AX
	ADDQ         R9, BX
	DECQ         CX
	JNZ          oneSum
	VMOVUPD      Y0, (DI)
	ADDQ         R9, DI
	ADDQ         R10, SI
	DECQ         R8
	JMP          one

done:
	VZEROUPPER
	RET
