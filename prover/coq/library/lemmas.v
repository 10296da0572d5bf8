(** ** The rows that a lemma or a square gives to the proof below it *)

(* The rows as a certificate numbers them, and the same with whole columns, for all their leaves. *)
Record context := InForce { numbered : list inequality; scaled : list inequality }.

Definition context_of rows := InForce rows (with_whole_columns rows).

(* The square of an expression, times a variable or else times 1. *)
Definition square base (variable : option positive) :=
  Mul (Pow base 2) (match variable with Some k => Var k | None => Int 1 end).

Section Contexts.
  Variable has_sign : positive -> bool.

  (* Row 0 becomes g < 0. *)
  Definition denying g c := context_of (from_row has_sign ([], Lt g (Int 0)) ++ tl (numbered c)).

  (* The next free number goes to g >= 0. *)
  Definition assuming g c := context_of (numbered c ++ from_row has_sign ([], Le (Int 0) g)).

  Definition keeps_sign variable := match variable with Some k => has_sign k | None => true end.

  Variables (t : list R) (x : positive -> R).
  Hypothesis Signs : forall k, has_sign k = true -> 0 <= x k.

  Definition all_hold c := Forall (valid t (columns x)) (numbered c) /\ solved t (scaled c).

  Lemma context_of_ok rows : Forall (valid t (columns x)) rows -> all_hold (context_of rows).
  Proof. intro V. exact (conj V (with_whole_columns_ok t x _ V)). Qed.

  Lemma denying_ok g c : eval t x g < 0 -> all_hold c -> all_hold (denying g c).
  Proof.
    intros G [V _]. apply context_of_ok, Forall_app. split; [now apply from_row_ok|].
    destruct V; [constructor | trivial].
  Qed.

  Lemma assuming_ok g c : 0 <= eval t x g -> all_hold c -> all_hold (assuming g c).
  Proof. intros G [V _]. apply context_of_ok, Forall_app. split; [|apply from_row_ok]; trivial. Qed.

  Lemma square_ok base variable :
    keeps_sign variable = true -> 0 <= eval t x (square base variable).
  Proof.
    intro K. apply Rmult_le_pos; [apply pow2_ge_0|].
    destruct variable; [now apply Signs | exact Rle_0_1].
  Qed.
End Contexts.
