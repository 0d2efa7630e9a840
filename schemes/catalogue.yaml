name: em
title: Euler–Maruyama
noises: any
order: {strong: 0.5, weak: 1}
drift: {stages: [[0]], weights: [h]}
noise: {stages: [[0]], weights: [dW]}
---
# Kloeden and Platen, 11.1.
name: platen
title: Platen
noises: any
order: {strong: 1, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  H[j] = Y + h*f(Y) + sqrt(h)*g[j](Y)
  Y' = Y + h*f(Y) + Q + sum(j, sum(k, (g[k](H[j]) - g[k](Y))*I[j,k]))/sqrt(h)
---
# Kloeden and Platen, 12.3.
name: implicit-platen
title: Implicit Platen
noises: any
order: {strong: 1, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  H[j] = Y + h*f(Y) + sqrt(h)*g[j](Y)
  Y' = Y + h*f(Y') + Q + sum(j, sum(k, (g[k](H[j]) - g[k](Y))*I[j,k]))/sqrt(h)
---
name: midpoint
title: Midpoint
noises: any
order: {strong: 1, weak: 1}
calculus: stratonovich
drift: {stages: [[h/2]], weights: [h]}
noise: {stages: [[dW/2]], weights: [dW]}
---
# Kloeden and Platen, 11.2.1.
name: platen15
title: Platen 1.5
noises: one
order: {strong: 1.5, weak: 2}
step: |
  Hp = Y + h*f(Y) + sqrt(h)*g(Y)
  Hm = Y + h*f(Y) - sqrt(h)*g(Y)
  Pp = Hp + sqrt(h)*g(Hp)
  Pm = Hp - sqrt(h)*g(Hp)
  Y' = Y + g(Y)*dW + h*(f(Hp) + 2*f(Y) + f(Hm))/4 + (f(Hp) - f(Hm))*dZ/(2*sqrt(h))
       + (g(Hp) - g(Hm))*(dW^2 - h)/(4*sqrt(h)) + (g(Hp) - 2*g(Y) + g(Hm))*(dW - dZ/h)/2
       + (g(Pp) - g(Pm) - g(Hp) + g(Hm))*(dW^3 - 3*h*dW)/(12*h)
---
# Kloeden and Platen, 15.1. Its strong order is 1 only with one noise.
name: platen2
title: Platen 2.0
noises: any
order: {strong: 1, weak: 2}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  R[k,s] = Y + h*f(Y) + s*sqrt(h)*g[k](Y)
  U[k,s] = Y + s*sqrt(h)*g[k](Y)
  V[j,k] = h*two_point() if j < k
  V[j,k] = -V[k,j]
  P[k] = (g[k](R[k,1]) + g[k](R[k,-1]) + 2*g[k](Y))*dW[k]
         + (g[k](R[k,1]) - g[k](R[k,-1]))*(dW[k]^2 - h)/sqrt(h)
  C[j,k] = (g[k](U[j,1]) + g[k](U[j,-1]) - 2*g[k](Y))*dW[k]
           + (g[k](U[j,1]) - g[k](U[j,-1]))*(dW[j]*dW[k] + V[j,k])/sqrt(h)
  Y' = Y + h*(f(Y) + f(Y + h*f(Y) + Q))/2 + sum(k, P[k] + sum(j, C[j,k] if j != k))/4
---
name: theta-maruyama
title: θ-Maruyama
noises: any
order: {strong: 0.5, weak: 1}
options: {theta: 1}
drift:
  stages: [[0, 0], [(1-theta)*h, theta*h]]
  weights: [(1-theta)*h, theta*h]
noise: {stages: [[0, 0], [dW, 0]], weights: [dW, 0]}
---
# Milstein's scheme with differences for its derivatives.
name: theta-milstein
title: θ-Milstein
noises: any
order: {strong: 1, weak: 1}
options: {theta: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  H[j] = Y + sqrt(h)*g[j](Y)
  Y' = Y + h*(theta*f(Y') + (1 - theta)*f(Y)) + Q
       + sum(j, sum(k, (g[k](H[j]) - g[k](Y))*I[j,k]))/sqrt(h)
---
name: split-step
title: Split-step
noises: any
order: {strong: 0.5, weak: 1}
drift: {stages: [[h]], weights: [h]}
noise: {stages: [[0]], weights: [dW]}
---
name: heun
title: Heun
noises: any
order: {strong: 1, weak: 1}
calculus: stratonovich
drift: {stages: [[0, 0], [h, 0]], weights: [h/2, h/2]}
noise: {stages: [[0, 0], [dW, 0]], weights: [dW/2, dW/2]}
---
# Rößler (2010). Stages with sqrt(h) leave an error of order 1.5 in second moments.
name: sriw1
title: SRIW1
noises: diagonal
order: {strong: 1.5, weak: 1.5}
step: |
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(k, g[k](H1[j])*dZ[k]/h))
  H1[i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sum(k, g[k](H1[j])*sqrt(h)))
  b[k,i] = beta1[i]*dW[k] + beta2[i]*I[k,k]/sqrt(h) + beta3[i]*dZ[k]/h
           + beta4[i]*(dW[k]^3 - 3*h*dW[k])/(6*h)
  Y' = Y + sum(i = 1:4, alpha[i]*h*f(H0[i]) + sum(k, b[k,i]*g[k](H1[i])))
  A0 = [[], [3/4], [0, 0], [0, 0, 0]]
  A1 = [[], [1/4], [1, 0], [0, 0, 1/4]]
  B0 = [[], [3/2], [0, 0], [0, 0, 0]]
  B1 = [[], [1/2], [-1, 0], [-5, 3, 1/2]]
  alpha = [1/3, 2/3, 0, 0]
  beta1 = [-1, 4/3, 2/3, 0]
  beta2 = [-1, 4/3, -1/3, 0]
  beta3 = [2, -4/3, -2/3, 0]
  beta4 = [-2, 5/3, -2/3, 1]
---
# Rößler (2010). Stages with sqrt(h) leave an error of order 1.5 in second moments.
name: sriw2
title: SRIW2
noises: diagonal
order: {strong: 1.5, weak: 1.5}
step: |
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(k, g[k](H1[j])*dZ[k]/h))
  H1[i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sum(k, g[k](H1[j])*sqrt(h)))
  b[k,i] = beta1[i]*dW[k] + beta2[i]*I[k,k]/sqrt(h) + beta3[i]*dZ[k]/h
           + beta4[i]*(dW[k]^3 - 3*h*dW[k])/(6*h)
  Y' = Y + sum(i = 1:4, alpha[i]*h*f(H0[i]) + sum(k, b[k,i]*g[k](H1[i])))
  A0 = [[], [1], [1/4, 1/4], [0, 0, 0]]
  A1 = [[], [1/4], [1, 0], [0, 0, 1/4]]
  B0 = [[], [0], [1, 1/2], [0, 0, 0]]
  B1 = [[], [-1/2], [1, 0], [2, -1, 1/2]]
  alpha = [1/6, 1/6, 2/3, 0]
  beta1 = [-1, 4/3, 2/3, 0]
  beta2 = [1, -4/3, 1/3, 0]
  beta3 = [2, -4/3, -2/3, 0]
  beta4 = [-2, 5/3, -2/3, 1]
---
# Rackauckas and Nie (2020). Stages with sqrt(h) leave an error of order 1.5 in second moments.
name: sosri
title: SOSRI
noises: diagonal
order: {strong: 1.5, weak: 1.5}
step: |
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(k, g[k](H1[j])*dZ[k]/h))
  H1[i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sum(k, g[k](H1[j])*sqrt(h)))
  b[k,i] = beta1[i]*dW[k] + beta2[i]*I[k,k]/sqrt(h) + beta3[i]*dZ[k]/h
           + beta4[i]*(dW[k]^3 - 3*h*dW[k])/(6*h)
  Y' = Y + sum(i = 1:4, alpha[i]*h*f(H0[i]) + sum(k, b[k,i]*g[k](H1[i])))
  A0 = [[], [-0.04199224421316468], [2.842612915017106, -2.0527723684000727],
        [4.338237071435815, -2.8895936137439793, 2.3017575594644466]]
  A1 = [[], [0.26204282091330466], [0.20903646383505375, -0.1502377115150361],
        [0.05836595312746999, 0.6149440396332373, 0.08535117634046772]]
  B0 = [[], [-0.21641093549612528], [1.5336352863679572, 0.26066223492647056],
        [-1.0536037558179159, 1.7015284721089472, -0.20725685784180017]]
  B1 = [[], [-0.5119011827621657], [2.67767339866713, -4.9395031322250995],
        [0.15580956238299215, 3.2361551006624674, -1.4223118283355949]]
  alpha = [1.140099274172029, -0.6401334255743456, 0.4736296532772559, 0.026404498125060714]
  beta1 = [-1.8453464565104432, 2.688764531100726, -0.2523866501071323, 0.40896857551684956]
  beta2 = [0.4969658141589478, -0.5771202869753592, -0.12919702470322217, 0.2093514975196336]
  beta3 = [2.8453464565104425, -2.688764531100725, 0.2523866501071322, -0.40896857551684945]
  beta4 = [0.11522663875443433, -0.57877086147738, 0.2857851028163886, 0.17775911990655704]
---
# Rackauckas and Nie (2020). Stages with sqrt(h) leave an error of order 1.5 in second moments.
name: sosri2
title: SOSRI2
noises: diagonal
order: {strong: 1.5, weak: 1.5}
step: |
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(k, g[k](H1[j])*dZ[k]/h))
  H1[i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sum(k, g[k](H1[j])*sqrt(h)))
  b[k,i] = beta1[i]*dW[k] + beta2[i]*I[k,k]/sqrt(h) + beta3[i]*dZ[k]/h
           + beta4[i]*(dW[k]^3 - 3*h*dW[k])/(6*h)
  Y' = Y + sum(i = 1:4, alpha[i]*h*f(H0[i]) + sum(k, b[k,i]*g[k](H1[i])))
  A0 = [[], [0.13804532298278663], [0.5818361298250374, 0.4181638701749618],
        [0.4670018408674211, 0.8046204792187386, -0.27162232008616016]]
  A1 = [[], [0.45605532163856893], [0.7555807846451692, 0.24441921535482677],
        [0.6981181143266059, 0.3453277086024727, -0.04344582292908241]]
  B0 = [[], [0.08852381537667678], [1.0317752458971061, 0.4563552922077882],
        [1.73078280444124, -0.46089678470929774, -0.9637509618944188]]
  B1 = [[], [0.6753186815412179], [-0.07452812525785148, -0.49783736486149366],
        [-0.5591906709928903, 0.022696571806569924, -0.8984927888368557]]
  alpha = [-0.15036858140642623, 0.7545275856696072, 0.686995463807979, -0.2911544680711602]
  beta1 = [-0.45315689727309133, 0.8330937231303951, 0.3792843195533544, 0.24077885458934192]
  beta2 = [-0.4994383733810986, 0.9181786186154077, -0.25613778661003145, -0.16260245862427797]
  beta3 = [1.4531568972730915, -0.8330937231303933, -0.3792843195533583, -0.24077885458934023]
  beta4 = [-0.4976090683622265, 0.9148155835648892, -1.4102107084476505, 0.9930041932449877]
---
# Abdulle, Almuslimani and Vilmart (2018). T and U are Chebyshev's polynomials at w0.
name: sk-rock
title: SK-ROCK
noises: any
order: {strong: 0.5, weak: 1}
options: {stages: 5, damping: 0.05}
step: |
  require stages >= 1 and stages <= 255
  w0 = 1 + damping/stages^2
  T[0] = 1
  T[1] = w0
  T[i] = 2*w0*T[i-1] - T[i-2]
  U[0] = 1
  U[i] = w0*U[i-1] + T[i]
  w1 = T[stages]/(stages*U[stages-1])
  r[i] = T[i-1]/T[i]
  Q = sum(k, g[k](Y)*dW[k])
  K[0] = Y
  K[1] = Y + w1/w0*(h*f(Y + stages*w1/2*Q) + stages*Q)
  K[i] = 2*w0*r[i]*K[i-1] + (1 - 2*w0*r[i])*K[i-2] + 2*w1*r[i]*h*f(K[i-1])
  Y' = K[stages]
---
# Kloeden and Platen, 10.3 and 12.2.
name: milstein
title: Milstein
noises: any
order: {strong: 1, weak: 1}
options: {theta: 0}
step: |
  D[k] = sum(j, g[j](Y)*I[j,k])
  Y' = Y + h*(theta*f(Y') + (1 - theta)*f(Y)) + sum(k, g[k](Y)*dW[k] + g[k]'(Y)*D[k])
---
# Rößler (2010).
name: sri1
title: SRI1
noises: any
order: {strong: 1, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  D[k] = sum(j, g[j](Y)*I[j,k])/sqrt(h)
  Y' = Y + h*f(Y) + Q + sqrt(h)/2*sum(k, g[k](Y + D[k]) - g[k](Y - D[k]))
---
# Rößler (2010).
name: sri2
title: SRI2
noises: any
order: {strong: 1, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  H = Y + h*f(Y)
  D[k] = sum(j, g[j](Y)*I[j,k])/sqrt(h)
  Y' = Y + h*(f(Y) + f(H))/2 + Q + sqrt(h)/2*sum(k, g[k](H + D[k]) - g[k](H - D[k]))
---
# Rößler (2009).
name: ri1
title: RI1
noises: any
increments: three_point
order: {weak: 2}
step: |
  v[k] = two_point()
  J[k,k] = (dW[k]^2 - h)/2
  J[k,l] = (dW[k]*dW[l] - h*v[k])/2 if k < l  # from three noises on, order 2 needs v[k]*v[l]
  J[k,l] = (dW[k]*dW[l] + h*v[l])/2
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(l, g[l](H[l,j])*dW[l]))
  H[k,i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sqrt(h)*g[k](H[k,j]))
  G[k,i] = Y + side[i]*sum(j = 1:3, u[j]*sum(l, g[l](H[l,j])*J[k,l] if l != k))/sqrt(h)
  Y' = Y + sum(i = 1:3, alpha[i]*h*f(H0[i])
           + sum(k, (beta1[i]*dW[k] + beta2[i]*J[k,k]/sqrt(h))*g[k](H[k,i])
                    + (beta3[i]*dW[k] + beta4[i]*sqrt(h))*g[k](G[k,i])))
  side = [0, 1, -1]
  A0 = [[], [2/3], [-1/3, 1]]
  alpha = [1/4, 1/2, 1/4]
  B0 = [[], [1], [0, 0]]
  A1 = [[], [1], [1, 0]]
  B1 = [[], [1], [-1, 0]]
  u = [1, 0, 0]
  beta1 = [1/2, 1/4, 1/4]
  beta2 = [0, 1/2, -1/2]
  beta3 = [-1/2, 1/4, 1/4]
  beta4 = [0, 1/2, -1/2]
---
# Rößler (2009).
name: ri6
title: RI6
noises: any
increments: three_point
order: {weak: 2}
step: |
  v[k] = two_point()
  J[k,k] = (dW[k]^2 - h)/2
  J[k,l] = (dW[k]*dW[l] - h*v[k])/2 if k < l  # from three noises on, order 2 needs v[k]*v[l]
  J[k,l] = (dW[k]*dW[l] + h*v[l])/2
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(l, g[l](H[l,j])*dW[l]))
  H[k,i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sqrt(h)*g[k](H[k,j]))
  G[k,i] = Y + side[i]*sum(j = 1:3, u[j]*sum(l, g[l](H[l,j])*J[k,l] if l != k))/sqrt(h)
  Y' = Y + sum(i = 1:3, alpha[i]*h*f(H0[i])
           + sum(k, (beta1[i]*dW[k] + beta2[i]*J[k,k]/sqrt(h))*g[k](H[k,i])
                    + (beta3[i]*dW[k] + beta4[i]*sqrt(h))*g[k](G[k,i])))
  side = [0, 1, -1]
  A0 = [[], [1], [0, 0]]
  alpha = [1/2, 1/2, 0]
  B0 = [[], [1], [0, 0]]
  A1 = [[], [1], [1, 0]]
  B1 = [[], [1], [-1, 0]]
  u = [1, 0, 0]
  beta1 = [1/2, 1/4, 1/4]
  beta2 = [0, 1/2, -1/2]
  beta3 = [-1/2, 1/4, 1/4]
  beta4 = [0, 1/2, -1/2]
---
# Debrabant and Rößler (2009).
name: dri1
title: DRI1
noises: any
increments: three_point
order: {weak: 2}
step: |
  v[k] = two_point()
  J[k,k] = (dW[k]^2 - h)/2
  J[k,l] = (dW[k]*dW[l] - h*v[k])/2 if k < l  # from three noises on, order 2 needs v[k]*v[l]
  J[k,l] = (dW[k]*dW[l] + h*v[l])/2
  H0[i] = Y + sum(j = 1:i-1, A0[i,j]*h*f(H0[j]) + B0[i,j]*sum(l, g[l](H[l,j])*dW[l]))
  H[k,i] = Y + sum(j = 1:i-1, A1[i,j]*h*f(H0[j]) + B1[i,j]*sqrt(h)*g[k](H[k,j]))
  G[k,i] = Y + side[i]*sum(j = 1:3, u[j]*sum(l, g[l](H[l,j])*J[k,l] if l != k))/sqrt(h)
  Y' = Y + sum(i = 1:3, alpha[i]*h*f(H0[i])
           + sum(k, (beta1[i]*dW[k] + beta2[i]*J[k,k]/sqrt(h))*g[k](H[k,i])
                    + (beta3[i]*dW[k] + beta4[i]*sqrt(h))*g[k](G[k,i])))
  side = [0, 1, -1]
  p = sqrt(38/491)
  q = sqrt(221/4955)
  A0 = [[], [1/2], [-1, 2]]
  alpha = [1/6, 2/3, 1/6]
  B0 = [[], [(6 - sqrt(6))/10], [(3 + 2*sqrt(6))/5, 0]]
  A1 = [[], [342/491], [342/491, 0]]
  B1 = [[], [3*p], [-3*p, 0]]
  u = [-1070*q/513, -491*q/513, -491*q/513]
  beta1 = [193/684, 491/1368, 491/1368]
  beta2 = [0, 1/(6*p), -1/(6*p)]
  beta3 = [-4955/7072, 4955/14144, 4955/14144]
  beta4 = [0, -1/(8*q), 1/(8*q)]
---
# Kloeden and Platen, 14.1.
name: weak-euler
title: Simplified Euler
noises: any
order: {weak: 1}
increments: two_point
drift: {stages: [[0]], weights: [h]}
noise: {stages: [[0]], weights: [dW]}
---
# After Lord and Tambue (2013), with phi1 on the noise too.
name: setd1
title: SETD1
noises: any
order: {strong: 0.5, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  Y' = exp(h*A)*Y + phi1(h*A)*(h*F(Y) + Q)
---
name: imex-euler
title: Linearly implicit Euler
noises: any
order: {strong: 0.5, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  Y' = inv(I - h*A)*(Y + h*F(Y) + Q)
---
# Buckwar, Horváth-Bokor and Winkler (2006).
name: ab2
title: Adams–Bashforth–Maruyama
noises: any
order: {strong: 0.5, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  Y' = Y + U + 3/2*h*f(Y) + Q
  U' = -h*f(Y)/2
start: |
  Y' = Y + h*f(Y) + Q
---
# Buckwar, Horváth-Bokor and Winkler (2006).
name: am2
title: Adams–Moulton–Maruyama
noises: any
order: {strong: 0.5, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  Y' = Y + U + h*(5/12*f(Y') + 2/3*f(Y)) + Q
  U' = -h*f(Y)/12
start: |
  Y' = Y + h*(f(Y') + f(Y))/2 + Q
---
# Buckwar, Horváth-Bokor and Winkler (2006).
name: bdf2
title: BDF2–Maruyama
noises: any
order: {strong: 0.5, weak: 1}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  Y' = 4/3*Y + U + 2/3*h*f(Y') + Q
  U' = -(Y + Q)/3
start: |
  Y' = Y + h*f(Y') + Q
---
# Milstein, Platen and Schurz (1998), with the norms of the Jacobians as weights.
name: balanced
title: Balanced
noises: any
order: {strong: 0.5, weak: 0.5}
step: |
  Q = sum(k, g[k](Y)*dW[k])
  D = 1 + h*norm(f) + sum(k, norm(g[k])*abs(dW[k]))
  Y' = Y + (h*f(Y) + Q)/D
---
# Abdulle and Cirilli (2008). A damping of 0 stands for the one that is tuned to the stages.
name: s-rock
title: S-ROCK
noises: any
order: {strong: 1, weak: 1}
calculus: stratonovich
options: {stages: 5, damping: 0}
step: |
  require stages >= 3 and stages <= 255
  S = [3, 5, 7, 10, 25, 50, 75, 100, 150, 200]
  best = [2.2, 12, 13, 14.3, 20.3, 27.2, 32.1, 36, 42.1, 46.7]
  share[i] = max(0, min(1, (stages - S[i])/(S[i+1] - S[i])))
  tuned = best[1] + sum(i = 1:9, share[i]*(best[i+1] - best[i]))
  eta = damping + (1 - sign(damping))*tuned
  w0 = 1 + eta/stages^2
  T[0] = 1
  T[1] = w0
  T[i] = 2*w0*T[i-1] - T[i-2]
  U[0] = 1
  U[i] = w0*U[i-1] + T[i]
  w1 = T[stages]/(stages*U[stages-1])
  r[i] = T[i-1]/T[i]
  kappa = 1/(2*w0*r[stages])
  Q[i] = sum(k, g[k](K[i])*dW[k])
  E[stages-1] = kappa*Q[stages-2]
  E[stages] = (Q[stages-1] - Q[stages-2])/(2*kappa)
  E[i] = 0
  K[0] = Y
  K[1] = Y + w1/w0*h*f(Y)
  K[i] = 2*w0*r[i]*K[i-1] + (1 - 2*w0*r[i])*K[i-2] + 2*w1*r[i]*h*f(K[i-1]) + E[i]
  Y' = K[stages]
