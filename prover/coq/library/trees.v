(** ** The cells cover the box *)

Inductive tree :=
  | Leaf (leaf : closing)
  | Face (place : nat) (dropped : list bool) (leaf : closing) (rest : tree)
  | Cut (c : cut) (part : nat -> tree)
  | WithLemma (g : expr) (proof rest : tree)
  | WithSquare (base : expr) (variable : option positive) (rest : tree).

Definition among (trees : list tree) k := nth k trees (Leaf (Plain [])).

Section Covers.
  Variables (has_sign : positive -> bool) (closed : list inequality -> closing -> region -> bool).

  Fixpoint covers (rows : context) cell (proof : tree) :=
    match proof with
    | Leaf leaf => closed (scaled rows) leaf (all_of cell)
    | Face k dropped leaf rest =>
        closed (scaled rows) leaf (off_face k dropped cell) &&&
        covers rows (on_face k dropped cell) rest
    | Cut c part =>
        let cells := parts c cell in
        forallb (fun k => covers rows (nth k cells []) (part k)) (seq 0 (length cells))
    | WithLemma g proof rest =>
        covers (denying has_sign g rows) cell proof &&& covers (assuming has_sign g rows) cell rest
    | WithSquare base variable rest =>
        keeps_sign has_sign variable &&&
        covers (assuming has_sign (square base variable) rows) cell rest
    end.

  Variables (t : list R) (x : positive -> R).
  Hypothesis Signs : forall k, has_sign k = true -> 0 <= x k.
  Hypothesis Closed :
    forall system leaf r, solved t system -> in_region t r -> closed system leaf r <> true.

  Lemma covers_ok proof :
    forall rows cell, all_hold t x rows -> inside t cell -> covers rows cell proof <> true.
  Proof.
    induction proof as [leaf|k dropped leaf rest IH|c part IH|g proof IHp rest IH|base v rest IH];
      intros rows cell Hold I; pose proof (proj2 Hold) as Solved; cbn [covers].
    - now apply Closed, all_of_ok.
    - intros [Off On]%both.
      destruct (on_or_off t k dropped cell I); [eapply Closed | eapply IH]; eauto.
    - apply (parts_ok t c), Exists_exists in I as (piece & (k & K & <-)%(In_nth _ _ []) & I).
      rewrite forallb_forall. intro H. apply (IH k _ _ Hold I), H, in_seq. lia.
    - intros [Proved Used]%both. destruct (Rle_or_lt 0 (eval t x g)).
      + revert Used. apply IH; trivial. now apply assuming_ok.
      + revert Proved. apply IHp; trivial. now apply denying_ok.
    - intros [Sign%(square_ok _ t x Signs base) Used]%both.
      revert Used. apply IH; trivial. now apply assuming_ok.
  Qed.
End Covers.

Definition side k (r : range) :=
  match r with
  | (Some low, Some high) => Simplex [1; 1] [(k, [qnumber low; qnumber high])]
  | (Some low, None) => ray k (qnumber low) 1
  | (None, Some high) => ray k (qnumber high) (-1)
  | (None, None) => anywhere
  end%Q.

Lemma side_ok t k r : within r (nth k t 0) -> contains t (side k r).
Proof.
  set (u := nth k t 0).
  destruct r as [[low|] [high|]]; cbn [within side]; rewrite ?qnumber_ok; intro H.
  - assert (exists v, 0 <= v <= 1 /\ u = Q2R (qnumber low) * (1 - v) + Q2R (qnumber high) * v)
      as (v & V & E).
    { revert H. generalize (Q2R (qnumber low)) (Q2R (qnumber high)). intros a b H.
      destruct (Req_dec a b); [exists 0; lra|]. assert (a < b) by lra.
      assert (exists v, u - a = v * (b - a)) as [v E] by (exists ((u - a) / (b - a)); field; lra).
      exists v. repeat split; nra. }
    exists [1 - v; v]. repeat split; repeat (apply Forall_cons || apply Forall_nil);
      cbn [weights dot hd tl fst snd]; fold u; rewrite ?Q2R_int; lra.
  - apply (ray_ok _ _ _ _ (u - Q2R (qnumber low))); fold u; rewrite ?Q2R_int; lra.
  - apply (ray_ok _ _ _ _ (Q2R (qnumber high) - u)); fold u; rewrite ?Q2R_int; lra.
  - exact (ex_intro _ _ (anywhere_ok t)).
Qed.

Fixpoint box k (ranges : list range) :=
  match ranges with [] => [] | r :: ranges => side k r :: box (S k) ranges end.

Lemma box_ok ranges t : Forall2 within ranges t -> forall earlier,
  length ranges = length t /\ inside (earlier ++ t) (box (length earlier) ranges).
Proof.
  induction 1 as [|r u ranges t U _ IH]; intro earlier; [repeat constructor|].
  destruct (IH (earlier ++ [u])) as [N I]. rewrite <- app_assoc, last_length in I.
  split; [simpl; now f_equal|]. constructor; trivial. apply side_ok. now rewrite nth_middle.
Qed.

Definition listed (signs : list positive) : positive -> bool :=
  let members := fold_right PositiveSet.add PositiveSet.empty signs in
  fun k => PositiveSet.mem k members.

Lemma listed_ok signs x : Forall (fun k => 0 <= x k) signs ->
  forall k, listed signs k = true -> 0 <= x k.
Proof.
  intros H k. induction H as [|j signs J _ IH]; [now destruct k|].
  now intros [->|?%IH]%PositiveSet.add_spec.
Qed.

(* Row 0 denies the claim a <= b, row 1 is 1 > 0, and an equation counts as two rows. *)
Definition check_proof p a b proof :=
  let denial : list row := ([], Gt a b) :: ([], Gt (Int 1) (Int 0)) :: rows p in
  let has_sign := listed (signs p) in
  let at_root := context_of (flat_map (from_row has_sign) denial) in
  let closed system leaf r :=
    on_region (length (ranges p)) (fun f => succeeds has_sign denial system r f ignorance leaf) r in
  covers has_sign closed at_root (box 0 (ranges p)) proof.

Theorem proof_sound p a b proof t x :
  feasible p t x -> check_proof p a b proof = true -> eval t x a <= eval t x b.
Proof.
  intros (Box & Signs & Rows) H. apply Rnot_lt_le. intro Beyond.
  pose proof (listed_ok _ _ Signs) as Listed. destruct (box_ok _ _ Box []) as [N I].
  assert (Denial : Forall (holds t x) (([], Gt a b) :: ([], Gt (Int 1) (Int 0)) :: rows p)).
  { constructor; [exact Beyond | constructor; [exact Rlt_0_1 | exact Rows]]. }
  revert H. unfold check_proof. rewrite N. apply (covers_ok _ _ t x); trivial.
  - intros system leaf r Solved Region (l & f & F & H)%(on_region_ok _ _ _ Region). revert H.
    apply (succeeds_ok _ t l x); trivial. repeat constructor.
  - apply context_of_ok, Forall_flat_map. revert Denial. apply Forall_impl.
    intro. now apply from_row_ok.
Qed.
