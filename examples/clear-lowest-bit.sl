; Clear the lowest set bit. The constraints say what that is, not how to compute it.
(set-logic BV)

(synth-fun clear ((x (_ BitVec 32))) (_ BitVec 32)
  ((Word (_ BitVec 32)))
  ((Word (_ BitVec 32)
    (x #x00000001 (bvnot Word) (bvand Word Word) (bvor Word Word) (bvsub Word Word)))))

(declare-var x (_ BitVec 32))
(constraint (= (bvadd (clear x) (bvand x (bvneg x))) x))
(check-synth)
