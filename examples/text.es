La casa blanca está cerca del río.
Mi hermana lee un libro cada semana.
Compramos pan fresco en el mercado.
Los niños juegan en el jardín.
¿Dónde está la estación de tren?
Hoy no tengo tiempo.
El gato negro duerme debajo de la mesa.
Mi padre trabaja en un hospital pequeño.
Ella quiere un café con leche.
La profesora explicó el problema a los estudiantes.
Mañana vamos a la playa.
Esta ciudad tiene una iglesia muy antigua.
El perro bebe agua fría.
Dejé las llaves en la cocina.
Nuestros vecinos tienen un coche rojo.
El museo abre a las diez.
Mi hermano nunca come pescado.
Hay un restaurante nuevo en nuestra calle.
¿Puedes abrir la ventana, por favor?
El médico llegó tarde porque llovía.
Mi madre escribió una carta larga.
Hoy la biblioteca está cerrada.
Viven en un pueblo pequeño cerca del mar.
Necesito un billete para el último tren.
La sopa está caliente pero el pan está frío.
El jardín de mi abuela está lleno de flores.
Él no habla inglés.
Ayer vimos una película interesante.
¿Cuánto cuesta esta camisa azul?
El autobús sale a las ocho.
Mi amigo toca muy bien la guitarra.
La puerta de la cocina está abierta.
En invierno hay nieve en la montaña.
Creo que la tienda está cerrada.
Ella compró tres manzanas verdes.
Mañana los estudiantes tienen un examen difícil.
Siempre comemos con la familia.
Me gusta la música clásica.
El puente viejo cruza el río.
Tu teléfono está en la silla.
Mi hermana vive en una ciudad grande.
El mercado abre a las ocho.
Necesitamos pan, leche y huevos.
El gato está en el jardín.
¿Dónde está mi teléfono?
El tren llegó tarde.
Mi padre lee el periódico en la cocina.
Los niños no quieren dormir.
Hay un gato blanco en la silla.
Tengo un hermano y una hermana.
El río cruza la ciudad.
Ella trabaja en la biblioteca.
El café está demasiado caliente.
Compramos una mesa nueva para la cocina.
Mi abuela nunca bebe café.
El hospital está lejos del pueblo.
¿Puedes cerrar la puerta, por favor?
La profesora escribió una pregunta difícil.
En verano siempre vamos a la playa.
Este libro es muy interesante.
El perro duerme cerca de la puerta.
Necesito un vaso de agua.
Nuestros vecinos viven en una casa blanca.
Él quiere comprar una bicicleta roja.
El último autobús sale a las diez.
Mi madre habla inglés muy bien.
Ayer llovía en la montaña.
Hoy el restaurante está lleno.
¿Cuánto cuesta el billete?
Dejé la carta en la mesa.
Los estudiantes leen en la biblioteca.
Mi amigo tiene un perro negro.
La iglesia está en la plaza mayor.
No me gusta la sopa fría.
Vimos el mar desde la ventana.
El médico quiere hablar con tu madre.
Hay flores rojas en el jardín.
Ella compró un vestido azul para la fiesta.
Creo que el examen es mañana.
La tienda vende fruta y pescado fresco.
Mi hermano toca el piano cada día.
Las llaves del coche están debajo del periódico.
No tenemos dinero para el viaje.
La película empieza a las nueve.
Esta calle es muy tranquila por la noche.
Los niños comen manzanas en la escuela.
Mi abuelo vive cerca de la estación.
¿Por qué está abierta la ventana?
El museo nuevo es muy grande.
Él come pan con queso.
Quiero una habitación con una ventana grande.
El problema es que no tenemos tiempo.
Mi familia tiene una casa pequeña en la montaña.
El agua del río está muy fría.
Ella lee un cuento a los niños.
Mañana vamos al mercado con mi abuela.
Tu camisa blanca está en la cama.
El pueblo tiene una escuela y una iglesia.
Me gusta esta canción.
El camarero trajo una botella de vino.
¿Dónde están los niños?
El coche de mi hermana es verde.
El invierno es largo en esta ciudad.
Siempre compramos la fruta en el mercado.
La profesora no trabaja hoy.
Hay un banco cerca del hotel.
Mi padre compró una guitarra vieja.
No puedo dormir porque la música está demasiado alta.
El gato bebe leche en la cocina.
Tienen tres hijos y un perro.
La reunión empieza a las diez.
Ella escribió un libro sobre el mar.
¿Puedes comprar huevos en la tienda?
El puente está cerrado porque hay demasiada nieve.
Mi amigo trabaja en un restaurante italiano.
Tengo una pregunta importante.
La playa está vacía en invierno.
Vimos a tu hermano en la estación.
La habitación del hotel es pequeña pero limpia.
Él nunca llega tarde a la oficina.
Los estudiantes juegan en el parque después del examen.
Quiero aprender español.
Mi madre prepara sopa de pescado.
Esta mesa es demasiado grande para nuestra cocina.
El avión sale mañana a las siete.
¿Quién tiene las llaves de la casa?
Mi abuelo explicó la historia del pueblo.
No hay leche en la nevera.
Las manzanas verdes son muy buenas.
Necesito hablar con el médico.
Ella siempre bebe té después de la cena.
El autobús escolar es amarillo.
Nuestros vecinos son muy amables.
Dejé mi bicicleta en la calle.
La ciudad tiene dos universidades y un aeropuerto moderno.
Mi hermano duerme en la habitación pequeña.
¿Cuánto cuesta una botella de agua?
El banco está cerrado el domingo.
Necesitamos un ordenador nuevo para la oficina.
Los pájaros cantan en los árboles.
Creo que tu hermana tiene mi libro.
La cena está en la mesa.
Él habla español con mi abuela.
Ayer perdí mi paraguas negro.
El parque está lleno de niños.
Esta pregunta es fácil.
Mi padre nunca bebe vino.
El sábado vamos al museo.
El tren cruza un puente muy largo.
No entiendo el problema.
Ella tiene un trabajo en la universidad.
La puerta azul está cerrada.
¿Puedes llamar un taxi, por favor?
Mi abuela vende flores en la plaza.
Hay muchos libros en esta biblioteca.
Los niños quieren un pastel de chocolate.
Me gusta caminar por la playa.
El aeropuerto está lejos de la ciudad.
Mi hermana quiere estudiar música.
Compramos dos billetes para el concierto.
El perro viejo no quiere caminar.
¿Cuándo empieza la fiesta?
El médico trabaja por la noche.
El lunes tengo una reunión con la profesora.
Este queso es muy caro.
Mi amigo trajo un pastel para mi madre.
Viven lejos de la escuela.
El cielo está azul y el mar está tranquilo.
Ayer él compró un teléfono nuevo.
Tus zapatos están debajo de la cama.
La biblioteca abre a las nueve y cierra a las siete.
Quiero una ensalada y un vaso de vino blanco.
La casa de mi abuelo tiene un jardín grande.
El verano es corto en la montaña.
Siempre vamos a la oficina en tren.
Ella no come carne.
Hay una carta para tu padre.
Los estudiantes quieren aprender inglés.
No puedo abrir esta botella.
El camarero habla tres idiomas.
¿Dónde está la estación de autobuses?
Mi madre trabaja cada sábado.
La silla roja es muy cómoda.
Vimos muchos pájaros cerca del río.
El viaje fue largo pero interesante.
Necesito dinero para el autobús.
Mi hermano escribió una canción para la fiesta.
La nevera está vacía.
Este hotel tiene un restaurante muy bueno.
¿Por qué no comes la ensalada?
El gato nunca duerme por la noche.
Creo que esta película es demasiado larga.
Nuestra familia siempre viaja en verano.
La profesora lee las preguntas y los estudiantes escriben las respuestas.
Él vive con mi hermano en un piso pequeño.
La tienda está entre el banco y la iglesia.
Perdí el billete de tren.
Mi hermana bebe zumo de naranja cada día.
Hay dos camas en la habitación.
El concierto fue un éxito.
No tenemos coche, pero tenemos dos bicicletas.
¿Quién quiere café?
El avión llegó antes de la tormenta.
Mi abuela prepara un pastel con manzanas del jardín.
Me gusta el vestido amarillo.
El ordenador de la oficina no funciona.
Ella explicó la situación al médico.
Los niños cantan una canción en la escuela.
Mañana es el cumpleaños de mi padre.
Este pueblo es pequeño y tranquilo.
¿Puedes hablar más despacio, por favor?
El mercado vende huevos frescos y queso.
Mi amigo quiere comprar un piso cerca del parque.
No tengo paraguas.
La nieve cubre los árboles.
Siempre comemos pescado el viernes.
La respuesta está en el libro.
Él toca la guitarra en la calle.
Los zapatos negros son demasiado caros.
Mi madre llegó al aeropuerto a las siete.
Hay un problema con el agua caliente.
Quiero dormir, pero tengo que estudiar.
La universidad tiene una biblioteca moderna.
¿Cuándo sale el próximo tren?
Nuestros vecinos venden un piano viejo.
El examen de historia fue fácil.
Mi abuelo lee el periódico después de la cena.
Necesitamos más sillas para la reunión.
La plaza está vacía por la noche.
Dejé el dinero debajo del libro.
Ella viaja a la ciudad cada semana.
El perro come carne y el gato come pescado.
Este trabajo es difícil pero importante.
Mi hermano trajo flores para el cumpleaños de mi abuela.
El museo cierra el lunes.
No entiendo por qué la tienda está cerrada.
Tienen una casa entre el río y la montaña.
El taxi está delante del hotel.
Compramos un mapa de la ciudad.
Tu café está frío.
Mi hermana nunca lee el periódico.
La tormenta rompió una ventana de la escuela.
¿Cuánto cuesta la habitación?
Me gusta el té con leche.
Los niños están delante de la iglesia.
Él quiere llamar al hospital.
No hay nubes en el cielo.
Mi padre prepara la cena porque mi madre trabaja hoy.
La bicicleta verde es nueva.
Vamos al concierto después de la reunión.
No puedo encontrar mis llaves.
El zumo de naranja está en la nevera.
Ella habla dos idiomas y quiere aprender italiano.
El tren fue más rápido que el autobús.
Mi amigo vive en esta calle.
¿Quién escribió esta carta?
La cama es cómoda y la habitación es tranquila.
Necesito una camisa limpia para mañana.
El gato rompió un vaso.
Siempre bebemos agua con la comida.
El médico tiene una voz muy amable.
Mi teléfono no funciona en la montaña.
La próxima semana vamos al pueblo.
El camarero trajo la sopa antes de la ensalada.
Creo que el mapa está en el coche.
Este vino es más barato que el agua.
Los estudiantes no tienen clase el viernes.
Mi abuela duerme en una silla cerca de la ventana.
¿Dónde viven tus padres?
La fiesta fue en el jardín.
Él no tiene trabajo.
Vimos un caballo blanco cerca del puente.
La clase de español empieza a las ocho.
Quiero comprar un regalo para mi hermana.
Hay un árbol viejo delante de nuestra casa.
A mis padres no les gusta la ciudad.
La comida de este restaurante es muy buena.
Ella cierra la tienda a las nueve.
¿Puedes encontrar la estación en el mapa?
Las nubes negras cubren el cielo.
Mi hermano quiere estudiar historia en la universidad.
Tengo dos billetes para la película.
El caballo bebe agua del río.
El domingo comemos en casa de mi abuelo.
Este regalo es para tu madre.
La profesora llegó antes que los estudiantes.
No me gusta viajar en avión.
El puente nuevo es más largo que el puente viejo.
Mi madre lee un cuento cada noche.
¿Por qué está el perro en la cocina?
Necesitamos cerrar las ventanas antes de la tormenta.
El chocolate es barato en esta tienda.
Ayer mi amigo perdió el último autobús.
Cuando llueve, los niños juegan en casa.
Si tienes tiempo, podemos caminar hasta la playa.
Mi hermana dice que el museo está cerrado, pero creo que abre a las diez.
Cuando llegó el tren, mi padre estaba en la estación con el perro.
Si llueve mañana, podemos ir a la biblioteca.
El médico dice que mi abuelo tiene que caminar cada día.
El libro que dejé en el tren era un regalo de mi madre.
Gracias por la cena y por las flores.
Buenas noches, y gracias por tu ayuda.
