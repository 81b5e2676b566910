(** The integers under the floating-point numbers of the Interval library.

    The library's own carrier on [Z] counts and shifts one bit at a time, which is slow once extracted. This one
    does each in a single operation, and is otherwise the same. *)

From Coq Require Import ZArith Lia.
From Flocq Require Import Zaux Digits.
From Interval Require Import Basic Generic Generic_proof Specific_sig Specific_stdz.
Local Open Scope Z_scope.

Module Bitwise := StdZRadix2.

Module Carrier <: FloatCarrier.
  Definition radix := Bitwise.radix.
  Definition smantissa_type := Bitwise.smantissa_type.
  Definition mantissa_type := Bitwise.mantissa_type.
  Definition exponent_type := Bitwise.exponent_type.
  Definition MtoP := Bitwise.MtoP.
  Definition PtoM := Bitwise.PtoM.
  Definition MtoZ := Bitwise.MtoZ.
  Definition ZtoM := Bitwise.ZtoM.
  Definition EtoZ := Bitwise.EtoZ.
  Definition ZtoE := Bitwise.ZtoE.
  Definition valid_mantissa := Bitwise.valid_mantissa.
  Definition exponent_zero := Bitwise.exponent_zero.
  Definition exponent_one := Bitwise.exponent_one.
  Definition exponent_neg := Bitwise.exponent_neg.
  Definition exponent_add := Bitwise.exponent_add.
  Definition exponent_sub := Bitwise.exponent_sub.
  Definition exponent_cmp := Bitwise.exponent_cmp.
  Definition exponent_div2_floor := Bitwise.exponent_div2_floor.
  Definition mantissa_zero := Bitwise.mantissa_zero.
  Definition mantissa_one := Bitwise.mantissa_one.
  Definition mantissa_pos := Bitwise.mantissa_pos.
  Definition mantissa_neg := Bitwise.mantissa_neg.
  Definition mantissa_sign := Bitwise.mantissa_sign.
  Definition mantissa_add := Bitwise.mantissa_add.
  Definition mantissa_sub := Bitwise.mantissa_sub.
  Definition mantissa_mul := Bitwise.mantissa_mul.
  Definition mantissa_cmp := Bitwise.mantissa_cmp.
  Definition mantissa_even := Bitwise.mantissa_even.
  Definition mantissa_scale2 := Bitwise.mantissa_scale2.
  Definition mantissa_shrp := Bitwise.mantissa_shrp.
  Definition mantissa_div := Bitwise.mantissa_div.
  Definition mantissa_sqrt := Bitwise.mantissa_sqrt.
  Definition PtoM_correct := Bitwise.PtoM_correct.
  Definition ZtoM_correct := Bitwise.ZtoM_correct.
  Definition ZtoE_correct := Bitwise.ZtoE_correct.
  Definition exponent_zero_correct := Bitwise.exponent_zero_correct.
  Definition exponent_one_correct := Bitwise.exponent_one_correct.
  Definition exponent_neg_correct := Bitwise.exponent_neg_correct.
  Definition exponent_add_correct := Bitwise.exponent_add_correct.
  Definition exponent_sub_correct := Bitwise.exponent_sub_correct.
  Definition exponent_cmp_correct := Bitwise.exponent_cmp_correct.
  Definition exponent_div2_floor_correct := Bitwise.exponent_div2_floor_correct.
  Definition mantissa_zero_correct := Bitwise.mantissa_zero_correct.
  Definition mantissa_one_correct := Bitwise.mantissa_one_correct.
  Definition mantissa_pos_correct := Bitwise.mantissa_pos_correct.
  Definition mantissa_neg_correct := Bitwise.mantissa_neg_correct.
  Definition mantissa_sign_correct := Bitwise.mantissa_sign_correct.
  Definition mantissa_add_correct := Bitwise.mantissa_add_correct.
  Definition mantissa_sub_correct := Bitwise.mantissa_sub_correct.
  Definition mantissa_mul_correct := Bitwise.mantissa_mul_correct.
  Definition mantissa_cmp_correct := Bitwise.mantissa_cmp_correct.
  Definition mantissa_even_correct := Bitwise.mantissa_even_correct.
  Definition mantissa_scale2_correct := Bitwise.mantissa_scale2_correct.
  Definition mantissa_shrp_correct := Bitwise.mantissa_shrp_correct.
  Definition mantissa_div_correct := Bitwise.mantissa_div_correct.
  Definition mantissa_sqrt_correct := Bitwise.mantissa_sqrt_correct.

  Definition mantissa_digits (m : positive) : Z := Z.log2 (Zpos m) + 1.

  Definition mantissa_shl (m : positive) (d : Z) : positive := Z.to_pos (Z.shiftl (Zpos m) d).

  Definition mantissa_shr (m : positive) (d : Z) (lost : position) : positive * position :=
    let q := Z.shiftr (Zpos m) d in
    (Z.to_pos q, adjust_pos (Zpos m - Z.shiftl q d) (mantissa_shl 1 d) lost).

  Lemma mantissa_digits_correct x : valid_mantissa x -> EtoZ (mantissa_digits x) = Zpos (count_digits radix (MtoP x)).
  Proof.
    intros _. rewrite <- digits_conversion. symmetry. apply Zdigits_unique.
    change (2 ^ (Z.log2 (Zpos x) + 1 - 1) <= Zpos x < 2 ^ Z.succ (Z.log2 (Zpos x))).
    rewrite Z.add_simpl_r. now apply Z.log2_spec.
  Qed.

  Lemma shl_is_shift m d : mantissa_shl m (Zpos d) = shift radix m d.
  Proof.
    unfold mantissa_shl. rewrite Z.shiftl_mul_pow2 by lia.
    change (2 ^ Zpos d) with (Z.pow_pos radix d). now rewrite <- shift_correct.
  Qed.

  Lemma mantissa_shl_correct x y z : valid_mantissa y -> EtoZ z = Zpos x ->
    MtoP (mantissa_shl y z) = shift radix (MtoP y) x /\ valid_mantissa (mantissa_shl y z).
  Proof. intros _ E. change (z = Zpos x) in E. subst z. split; [apply shl_is_shift | exact I]. Qed.

  Lemma mantissa_shr_correct x y z k : valid_mantissa y -> EtoZ z = Zpos x ->
    Zpos (shift radix 1 x) <= Zpos (MtoP y) ->
    let (sq, l) := mantissa_shr y z k in
    let (q, r) := Z.div_eucl (Zpos (MtoP y)) (Zpos (shift radix 1 x)) in
    Zpos (MtoP sq) = q /\ l = adjust_pos r (shift radix 1 x) k /\ valid_mantissa sq.
  Proof.
    intros _ E. change (z = Zpos x) in E. subst z. unfold mantissa_shr, MtoP, Bitwise.MtoP.
    assert (Unit : 2 ^ Zpos x = Zpos (shift radix 1 x)) by (now rewrite shift_correct, Z.mul_1_l).
    rewrite shl_is_shift, Z.shiftl_mul_pow2, Z.shiftr_div_pow2, Unit, Zdiv_eucl_unique by lia.
    intro Large. repeat split.
    - apply Z2Pos.id, Z.div_str_pos. lia.
    - now rewrite Zmod_eq_full.
  Qed.
End Carrier.
