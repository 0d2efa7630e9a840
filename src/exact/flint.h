/* FLINT and Arb, loaded on first use: linking them would slow every start. Their functions are the
 * members of `fl`. They end the process if memory runs out, so this folder bounds its sizes. */
#ifndef MSS_EXACT_FLINT_H
#define MSS_EXACT_FLINT_H

#include "base/library.h"

#include <complex.h>
#undef I /* the name of arguments in these headers */

#include <flint/flint.h>
#include <flint/fmpq.h>
#include <flint/fmpq_mpoly.h>
#include <flint/fmpq_mpoly_factor.h>
#include <flint/fmpz.h>
#include <flint/fmpz_factor.h>
#if __FLINT_RELEASE >= 30000
#include <flint/acb.h>
#include <flint/acb_mat.h>
#include <flint/arb.h>
#include <flint/arb_mat.h>
#else
#include <acb_mat.h>
#endif

// clang-format off
#define FLINT_FUNCTIONS(X) \
    X(_acb_vec_clear) X(_acb_vec_init) X(_arb_vec_clear) X(_arb_vec_init) X(_arb_vec_scalar_mul) \
    X(_fmpq_vec_clear) X(_fmpq_vec_init) X(acb_abs) X(acb_add) X(acb_clear) X(acb_conj) X(acb_cos) \
    X(acb_cosh) X(acb_div) X(acb_div_arb) X(acb_exp) X(acb_indeterminate) X(acb_init) \
    X(acb_is_real) X(acb_log) X(acb_mat_add) X(acb_mat_approx_inv) X(acb_mat_clear) \
    X(acb_mat_conjugate) X(acb_mat_exp) X(acb_mat_init) X(acb_mat_is_real) X(acb_mat_mul) \
    X(acb_mat_mul_classical) X(acb_mat_one) X(acb_mat_scalar_mul_acb) X(acb_mat_solve_lu) \
    X(acb_mul) X(acb_mul_onei) X(acb_neg) X(acb_one) X(acb_pow) X(acb_set) X(acb_set_d_d) \
    X(acb_sin) X(acb_sinh) X(acb_sqrt) X(acb_sub) X(acb_submul) X(acb_tan) X(acb_tanh) X(arb_abs) \
    X(arb_acos) X(arb_add) X(arb_add_error) X(arb_add_error_2exp_si) X(arb_addmul) \
    X(arb_addmul_si) X(arb_asin) X(arb_atan) X(arb_clear) X(arb_contains_zero) X(arb_div) \
    X(arb_div_si) X(arb_exp) X(arb_floor) X(arb_get_lbound_arf) X(arb_get_ubound_arf) X(arb_init) \
    X(arb_is_finite) X(arb_is_negative) X(arb_is_nonnegative) X(arb_is_nonpositive) \
    X(arb_is_positive) X(arb_is_zero) X(arb_mat_approx_lu) X(arb_mat_approx_solve_lu_precomp) \
    X(arb_mat_clear) X(arb_mat_get_mid) X(arb_mat_init) X(arb_mat_mul) X(arb_mat_neg) \
    X(arb_mul_2exp_si) X(arb_mul_si) X(arb_one) X(arb_set) X(arb_set_d) X(arb_set_fmpq) \
    X(arb_set_str) X(arb_sqrtpos) X(arb_swap) X(arb_union) X(arf_abs_bound_lt_2exp_si) \
    X(arf_clear) X(arf_cmpabs_2exp_si) X(arf_get_d) X(arf_get_fmpq) X(arf_init) X(arf_set_d) \
    X(flint_calloc) X(flint_cleanup) X(flint_free) X(fmpq_add) X(fmpq_addmul) X(fmpq_canonicalise) \
    X(fmpq_clear) X(fmpq_div_2exp) X(fmpq_get_d) X(fmpq_get_str) X(fmpq_init) X(fmpq_mpoly_add) \
    X(fmpq_mpoly_clear) X(fmpq_mpoly_ctx_clear) X(fmpq_mpoly_ctx_init) X(fmpq_mpoly_degree_si) \
    X(fmpq_mpoly_divides) X(fmpq_mpoly_equal) X(fmpq_mpoly_factor_clear) X(fmpq_mpoly_factor_init) \
    X(fmpq_mpoly_factor_squarefree) X(fmpq_mpoly_gcd) X(fmpq_mpoly_gen) \
    X(fmpq_mpoly_get_coeff_vars_ui) X(fmpq_mpoly_get_fmpq) X(fmpq_mpoly_get_term_coeff_fmpq) \
    X(fmpq_mpoly_get_term_exp_ui) X(fmpq_mpoly_init) X(fmpq_mpoly_is_fmpq) X(fmpq_mpoly_is_one) \
    X(fmpq_mpoly_is_zero) X(fmpq_mpoly_mul) X(fmpq_mpoly_scalar_div_fmpq) \
    X(fmpq_mpoly_scalar_div_ui) X(fmpq_mpoly_set_fmpq) X(fmpq_mpoly_set_fmpz) X(fmpq_mpoly_set_si) \
    X(fmpq_mpoly_sub) X(fmpq_mul) X(fmpq_pow_si) X(fmpq_set) X(fmpq_sgn) X(fmpq_submul) \
    X(fmpq_zero) X(fmpz_abs) X(fmpz_add_si) X(fmpz_clear) X(fmpz_cmp_ui) X(fmpz_equal) \
    X(fmpz_factor_clear) X(fmpz_factor_init) X(fmpz_factor_trial) X(fmpz_fdiv_q) X(fmpz_get_d) \
    X(fmpz_get_si) X(fmpz_get_str) X(fmpz_get_ui) X(fmpz_init) X(fmpz_is_one) X(fmpz_is_pm1) \
    X(fmpz_mul) X(fmpz_mul_2exp) X(fmpz_mul_si) X(fmpz_pow_ui) X(fmpz_root) X(fmpz_set_d) \
    X(fmpz_set_si) X(fmpz_sgn) X(fmpz_size) X(fmpz_sqrt) X(fmpz_tdiv_q)
// clang-format on

#define FLINT_MEMBER(name) FUNCTION_POINTER(name);
extern struct Flint { FLINT_FUNCTIONS(FLINT_MEMBER) } fl;

/* Zeroed, and freed by fl.flint_free. */
#define FLINT_NEW(type, count) ((type *)fl.flint_calloc(larger(count, 1), sizeof(type)))

#endif
