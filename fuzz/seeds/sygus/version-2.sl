(set-logic BV) (define-sort W (_ BitVec 8)) ; a comment
(define-fun g ((v W) (b Bool)) W (ite b v (bvnot v)))
(synth-fun f ((x W) (y (_ BitVec 4))) W ((S W) (T Bool))
  ((S W ((Constant W) (Variable W) (g S T) (concat y y) (let ((t S)) (bvmul t t))))
   (T Bool (true (bvugt S #x01) (= ((_ extract 3 0) S) y)))))
(declare-var a W) (assume (distinct a (_ bv3 8)))
(constraint (let ((r (f a #b0101))) (=> (bvslt a r) (= r ((_ rotate_left 3) a)))))
(constraint (! (bvsdivo ((_ repeat 2) a) ((_ sign_extend 8) a)) :named "n"))
(check-synth)
