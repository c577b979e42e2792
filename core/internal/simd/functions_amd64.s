//go:build !purego

#include "textflag.h"

// EXP sets Y1 to the exponential of Y0, as 2^k times a series, and spoils Y0 and Y2. R8 holds expTable.
#define EXP \
	VMULPD       64(R8), Y0, Y2; \
	VROUNDPD     $0, Y2, Y2; \
	VFNMADD231PD 96(R8), Y2, Y0; \
	VFNMADD231PD 128(R8), Y2, Y0; \
	VADDPD       160(R8), Y2, Y2; \
	VPSLLQ       $52, Y2, Y2; \
	VMOVUPD      192(R8), Y1; \
	VFMADD213PD  224(R8), Y0, Y1; \
	VFMADD213PD  256(R8), Y0, Y1; \
	VFMADD213PD  288(R8), Y0, Y1; \
	VFMADD213PD  320(R8), Y0, Y1; \
	VFMADD213PD  352(R8), Y0, Y1; \
	VFMADD213PD  384(R8), Y0, Y1; \
	VFMADD213PD  416(R8), Y0, Y1; \
	VFMADD213PD  448(R8), Y0, Y1; \
	VFMADD213PD  480(R8), Y0, Y1; \
	VFMADD213PD  512(R8), Y0, Y1; \
	VFMADD213PD  544(R8), Y0, Y1; \
	VFMADD213PD  544(R8), Y0, Y1; \
	VMULPD       Y2, Y1, Y1

// func expAVX(x, table *float64, n int)
TEXT ·expAVX(SB), NOSPLIT, $0-24
	MOVQ    x+0(FP), DI
	MOVQ    table+8(FP), R8
	MOVQ    n+16(FP), CX
	XORQ    AX, AX
	VMOVUPD (R8), Y3
	VMOVUPD 32(R8), Y4

next:
	VMAXPD     (DI)(AX*8), Y3, Y0
	VMINPD     Y0, Y4, Y0
	EXP
	VMOVUPD    Y1, (DI)(AX*8)
	ADDQ       $4, AX
	CMPQ       AX, CX
	JL         next
	VZEROUPPER
	RET

// func logAVX(x, table *float64, n int)
TEXT ·logAVX(SB), NOSPLIT, $0-24
	MOVQ x+0(FP), DI
	MOVQ table+8(FP), R8
	MOVQ n+16(FP), CX
	XORQ AX, AX

next:
	// Split x into 2^k (Y2) times m (Y0), with m between the roots of 1/2 and 2.
	VMOVUPD     (DI)(AX*8), Y0
	VPADDQ      (R8), Y0, Y0
	VPSRLQ      $52, Y0, Y2
	VPAND       32(R8), Y0, Y0
	VPADDQ      64(R8), Y0, Y0
	VPOR        96(R8), Y2, Y2
	VSUBPD      128(R8), Y2, Y2
	// ln m is twice the inverse hyperbolic tangent of (m - 1)/(m + 1).
	VADDPD      160(R8), Y0, Y1
	VSUBPD      160(R8), Y0, Y0
	VDIVPD      Y1, Y0, Y0
	VMULPD      Y0, Y0, Y3
	VMOVUPD     224(R8), Y1
	VFMADD213PD 256(R8), Y3, Y1
	VFMADD213PD 288(R8), Y3, Y1
	VFMADD213PD 320(R8), Y3, Y1
	VFMADD213PD 352(R8), Y3, Y1
	VFMADD213PD 384(R8), Y3, Y1
	VFMADD213PD 416(R8), Y3, Y1
	VFMADD213PD 448(R8), Y3, Y1
	VFMADD213PD 480(R8), Y3, Y1
	VFMADD213PD 512(R8), Y3, Y1
	VMULPD      Y0, Y1, Y1
	VFMADD231PD 192(R8), Y2, Y1
	VMOVUPD     Y1, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	VZEROUPPER
	RET

// func normalAVX(cdf, density, z, expTable, table *float64, n int)
TEXT ·normalAVX(SB), NOSPLIT, $0-48
	MOVQ    cdf+0(FP), DI
	MOVQ    density+8(FP), DX
	MOVQ    z+16(FP), SI
	MOVQ    expTable+24(FP), R8
	MOVQ    table+32(FP), R9
	MOVQ    n+40(FP), CX
	XORQ    AX, AX
	VMOVUPD (R9), Y8
	VMOVUPD 32(R9), Y9
	VMOVUPD 160(R9), Y10

next:
	VMOVUPD     (SI)(AX*8), Y7
	VANDNPD     Y7, Y8, Y3
	VMINPD      Y3, Y9, Y3
	VMULPD      64(R9), Y3, Y0
	VMULPD      Y3, Y0, Y0
	VADDPD      128(R9), Y3, Y4
	VSUBPD      128(R9), Y3, Y3
	VDIVPD      Y4, Y3, Y3
	EXP
	VMULPD      96(R9), Y1, Y1
	VMOVUPD     Y1, (DX)(AX*8)
	// The tail beyond |z| is the density times Mills's ratio.
	VMOVUPD     192(R9), Y4
	VFMADD213PD 224(R9), Y3, Y4
	VFMADD213PD 256(R9), Y3, Y4
	VFMADD213PD 288(R9), Y3, Y4
	VFMADD213PD 320(R9), Y3, Y4
	VFMADD213PD 352(R9), Y3, Y4
	VFMADD213PD 384(R9), Y3, Y4
	VFMADD213PD 416(R9), Y3, Y4
	VFMADD213PD 448(R9), Y3, Y4
	VFMADD213PD 480(R9), Y3, Y4
	VFMADD213PD 512(R9), Y3, Y4
	VFMADD213PD 544(R9), Y3, Y4
	VFMADD213PD 576(R9), Y3, Y4
	VFMADD213PD 608(R9), Y3, Y4
	VFMADD213PD 640(R9), Y3, Y4
	VFMADD213PD 672(R9), Y3, Y4
	VMULPD      Y1, Y4, Y4
	VSUBPD      Y4, Y10, Y5
	VBLENDVPD   Y7, Y4, Y5, Y5
	VMOVUPD     Y5, (DI)(AX*8)
	ADDQ        $4, AX
	CMPQ        AX, CX
	JL          next
	VZEROUPPER
	RET

// func productAVX(dst, a, b *float64, n int)
TEXT ·productAVX(SB), NOSPLIT, $0-32
	MOVQ dst+0(FP), DI
	MOVQ a+8(FP), SI
	MOVQ b+16(FP), DX
	MOVQ n+24(FP), CX
	XORQ AX, AX

next:
	VMOVUPD    (SI)(AX*8), Y0
	VMULPD     (DX)(AX*8), Y0, Y0
	VMOVUPD    Y0, (DI)(AX*8)
	ADDQ       $4, AX
	CMPQ       AX, CX
	JL         next
	VZEROUPPER
	RET
